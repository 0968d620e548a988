"""Point groups of space groups and of crystal structures. This needs the extra ``crystal``."""

from __future__ import annotations

import contextlib
import io
import math
import numbers
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from symtens._lazy import optional
from symtens.errors import SymtensError, quoted, suggestion
from symtens.exact.integers import Array
from symtens.exact.parsing import plain_text
from symtens.formats.decoding import read_text
from symtens.groups.approximate import aligned
from symtens.groups.catalogue import CRYSTALLOGRAPHIC
from symtens.groups.group import Group, as_group

Cell = tuple[Array, Array, list[int]]  # lattice rows, fractional positions, kinds of atom

_OTHER_SETTINGS = "112 211 11m m11 112/m 2/m11 2mm m2m -4m2 312 31m -31m -62m".split()
_HEXAGONAL = np.array([[1, -0.5, 0], [0, math.sqrt(3) / 2, 0], [0, 0, 1]])
_BEFORE_E = {"abm2": 39, "aba2": 41, "cmca": 64, "cmma": 67, "ccca": 68}  # older names


@contextlib.contextmanager
def _spglib() -> Iterator[Any]:
    spglib = optional("spglib", "crystal")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about how it will report errors
        yield spglib


def _symbol_key(symbol: str) -> str:
    symbol = re.sub(r"(\d)[\u0304\u0305]", r"-\1", plain_text(symbol))
    return re.sub(r"[\s_()]", "", symbol).lower()


@cache
def _hall_numbers() -> dict[str, int]:
    """By every spelling. A name without a setting gets the first: unique axis b, hexagonal axes."""
    found: dict[str, int] = {}
    with _spglib() as spglib:
        for hall in range(1, 531):
            kind = spglib.get_spacegroup_type(hall)
            symbols = [
                *kind.international.split("="),
                kind.international_full,
                kind.international_short,
            ]
            if kind.choice.lstrip("-").startswith("b"):  # P21/n, for P 1 2_1/n 1
                symbols.append(re.sub(r" 1\b", "", kind.international_full))
            if kind.number >= 200:  # Fm3m, from before the bar
                symbols.append(kind.international_short.replace("-3", "3"))
            for name in [str(kind.number), *map(_symbol_key, symbols)]:
                for spelling in (name, f"{name}:{kind.choice.lower()}"):
                    found.setdefault(spelling, hall)
    return found | {name: found[str(number)] for name, number in _BEFORE_E.items()}


@cache
def _setting(hall: int) -> Group:
    """The Hermann-Mauguin group whose matrices are a space group's, with x along a."""
    with _spglib() as spglib:
        kind = spglib.get_spacegroup_type(hall)
        if kind.choice == "R":
            return _setting(_hall_numbers()[str(kind.number)])
        rotations = np.unique(spglib.get_symmetry_from_database(hall)["rotations"], axis=0)
    lattice = _HEXAGONAL if 143 <= kind.number <= 194 else np.eye(3)
    matrices = lattice @ rotations @ np.linalg.inv(lattice)
    symbols = [*(as_group(name).hermann_mauguin for name in CRYSTALLOGRAPHIC), *_OTHER_SETTINGS]
    options = (G for G in map(as_group, symbols) if G.order == len(matrices))
    return next(
        G
        for G in options
        if np.abs(matrices[:, None] - G._listed()[0].to_float()).max(axis=(2, 3)).min(axis=1).max()
        < 1e-9
    )


def of_space_group(symbol: int | str) -> Group:
    is_number = isinstance(symbol, numbers.Integral) and 0 < symbol < 1000
    known = _hall_numbers()
    key = _symbol_key(str(symbol)) if is_number or isinstance(symbol, str) else ""
    if key not in known:
        hint = suggestion(
            key, (name.capitalize() for name in known if name[0].isalpha() and ":" not in name)
        )
        raise SymtensError(
            f"unknown space group {quoted(symbol)}.{hint} Give a number from 1 to 230, or a "
            "symbol such as P6_3/mmc."
        )
    return _setting(known[key])


def is_structure(source: object) -> bool:
    return isinstance(source, os.PathLike | Mapping) or any(
        hasattr(source, name) for name in ("frac_coords", "get_scaled_positions")
    )


def _read_atoms(path: str | os.PathLike[str]) -> Any:
    """Only these two formats: some of ASE's others run code."""
    reader, text = optional("ase.io", "crystal"), read_text(path)
    is_cif = re.search(r"(?mi)^\s*data_", text) is not None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            stream = io.BytesIO(text.encode("ascii", "replace")) if is_cif else io.StringIO(text)
            found = reader.read(stream, index=":", format="cif" if is_cif else "vasp")
    except Exception as error:  # its parsers raise every kind
        raise SymtensError(
            f"cannot read {os.fspath(path)!r} as a {'CIF' if is_cif else 'POSCAR'} file "
            f"({type(error).__name__}: {str(error)[:200]}). Give a complete CIF or POSCAR file."
        ) from None
    if len(found) != 1:
        raise SymtensError(
            f"{os.fspath(path)!r} holds {len(found)} structures. Give a file with one."
        )
    return found[0]


def _cell(source: Any) -> Cell:
    positions: Any
    if isinstance(source, str | os.PathLike):
        source = _read_atoms(source)
    try:
        if isinstance(source, Mapping):  # pymatgen's as_dict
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
    return lattice, positions, np.unique(kinds, return_inverse=True)[1].tolist()


def _cell_frame(lattice: Array) -> Array:
    """Rows: x along a, and b in the xy plane."""
    x, z = lattice[0], np.cross(lattice[0], lattice[1])
    frame = np.array([x, np.cross(z, x), z])
    return np.asarray(frame / np.linalg.norm(frame, axis=1, keepdims=True))


def of_structure(source: Any, tol: float) -> tuple[Group, Array]:
    """The exact point group, and the rotation from the structure's frame to the group's."""
    cell = _cell(source)
    with _spglib() as spglib:
        try:
            # A supercell can hide operations. The primitive cell keeps the user's orientation.
            primitive = spglib.standardize_cell(
                cell, to_primitive=True, no_idealize=True, symprec=tol
            )
            dataset = primitive and spglib.get_symmetry_dataset(primitive, symprec=tol)
        except getattr(spglib, "SpglibError", RuntimeError):
            dataset = None
    if not dataset:
        raise SymtensError(
            f"spglib finds no symmetry at tol={tol} Å. Atoms may overlap: lower tol."
        )
    columns = primitive[0].T
    operations = columns @ dataset.rotations @ np.linalg.inv(columns)
    group = _setting(dataset.hall_number)
    conventional = (columns @ np.linalg.inv(dataset.transformation_matrix)).T
    # The user's own axes stay if the operations lie along them. The cell only proposes a frame.
    guesses = [_cell_frame(cell[0]), _cell_frame(conventional)]
    fits = [aligned(operations, group, guess) for guess in guesses]
    stays = np.abs(fits[0][0] - guesses[0]).max() < 0.02 and fits[0][1] < fits[1][1] + 0.01
    rotation, error = fits[0 if stays else 1]
    if error > 0.2:
        raise SymtensError(
            f"at tol={tol} Å the operations are far from being rotations. Lower tol."
        )
    return group, rotation
