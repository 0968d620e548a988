"""The point group of a crystal structure. This needs the extra ``crystal``."""

from __future__ import annotations

import io
import os
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from symtens._lazy import MissingExtraError, optional
from symtens.errors import SymtensError, quoted
from symtens.exact.integers import Array
from symtens.formats.cif import Cell, read_cif
from symtens.formats.decoding import read_text
from symtens.formats.space_groups import point_group, quiet_spglib
from symtens.groups.approximate import aligned
from symtens.groups.group import Group


def is_structure(source: object) -> bool:
    return isinstance(source, os.PathLike | Mapping) or any(
        hasattr(source, name) for name in ("frac_coords", "get_scaled_positions")
    )


def _read(path: str | os.PathLike[str]) -> Any:
    """Only these two formats: some of ASE's others run code."""
    reader, text = optional("ase.io", "crystal"), read_text(path)
    is_cif = re.search(r"(?mi)^\s*data_", text) is not None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return read_cif(text) if is_cif else reader.read(io.StringIO(text), format="vasp")
    except MissingExtraError:
        raise
    except SymtensError as error:
        raise type(error)(f"{os.fspath(path)!r}: {error}") from None
    except Exception as error:  # ASE's parsers raise every kind
        raise SymtensError(
            f"cannot read {os.fspath(path)!r} as a {'CIF' if is_cif else 'POSCAR'} file "
            f"({type(error).__name__}: {str(error)[:200]}). Give a complete CIF or POSCAR file."
        ) from None


def _cell(source: Any) -> Cell:
    positions: Any
    kinds: Any
    if isinstance(source, str | os.PathLike):
        source = _read(source)
    try:
        if isinstance(source, Cell):
            lattice, positions, kinds = source
        elif isinstance(source, Mapping):  # pymatgen's as_dict
            lattice, sites = source["lattice"]["matrix"], source["sites"]
            positions, kinds = [s["abc"] for s in sites], [repr(s["species"]) for s in sites]
        elif hasattr(source, "frac_coords"):
            lattice, positions = source.lattice.matrix, source.frac_coords
            kinds = [repr(sorted((str(k), x) for k, x in site.species.items())) for site in source]
        else:
            lattice, positions = source.cell[:], source.get_scaled_positions()
            kinds = source.get_chemical_symbols()
            if (shares := source.info.get("occupancy")) and "spacegroup_kinds" in source.arrays:
                kinds = [
                    repr(sorted(shares[str(k)].items())) for k in source.arrays["spacegroup_kinds"]
                ]
        lattice, positions = (
            np.array(lattice, dtype=float).reshape(3, 3),
            np.array(positions, dtype=float).reshape(len(kinds), 3),
        )
    except (AttributeError, KeyError, TypeError, ValueError):
        raise SymtensError(
            f"{quoted(source)} is no crystal structure. Give a CIF or POSCAR file, or a pymatgen "
            "or ASE structure."
        ) from None
    if not (
        len(kinds)
        and np.isfinite(lattice).all()
        and np.isfinite(positions).all()
        and abs(np.linalg.det(lattice)) > 1e-9
    ):
        raise SymtensError("the structure has no atoms, or no 3D cell. Give a periodic crystal.")
    return Cell(lattice, positions, np.unique(kinds, return_inverse=True)[1].tolist())


def _cell_frame(lattice: Array) -> Array:
    """Rows: x along a, and b in the xy plane."""
    x, z = lattice[0], np.cross(lattice[0], lattice[1])
    frame = np.array([x, np.cross(z, x), z])
    return np.asarray(frame / np.linalg.norm(frame, axis=1, keepdims=True))


def of_structure(source: Any, tol: float) -> tuple[Group, Array]:
    """The exact point group, and the rotation from the structure's frame to the group's."""
    cell = _cell(source)
    with quiet_spglib() as spglib:
        try:
            # A supercell can hide operations. The primitive cell keeps the user's orientation.
            primitive = spglib.standardize_cell(
                tuple(cell), to_primitive=True, no_idealize=True, symprec=tol
            )
            dataset = primitive and spglib.get_symmetry_dataset(primitive, symprec=tol)
        except getattr(spglib, "SpglibError", RuntimeError):
            dataset = None
    if not dataset:
        raise SymtensError(
            f"spglib fails at a tolerance of {tol} Å, most likely since two atoms are nearer than "
            "that. Remove the atoms that are listed twice."
        )
    columns = primitive[0].T
    operations = columns @ dataset.rotations @ np.linalg.inv(columns)
    group = point_group(dataset.hall_number)
    conventional = (columns @ np.linalg.inv(dataset.transformation_matrix)).T
    # The user's own axes stay if the operations lie along them. The cell only proposes a frame.
    guesses = [_cell_frame(cell[0]), _cell_frame(conventional)]
    fits = [aligned(operations, group, guess) for guess in guesses]
    stays = np.abs(fits[0][0] - guesses[0]).max() < 0.02 and fits[0][1] < fits[1][1] + 0.01
    rotation, error = fits[0 if stays else 1]
    if error > 0.2:
        raise SymtensError(
            f"at a tolerance of {tol} Å the operations are far from being rotations. Lower tol "
            "(--symprec in a command)."
        )
    return group, rotation
