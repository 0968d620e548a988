"""A CIF file's full cell.

ASE parses the text. It does not fill the cell, since it ignores the setting in a group's symbol.
"""

from __future__ import annotations

import io
import re
from typing import Any, NamedTuple

import numpy as np

from symtens._lazy import optional
from symtens._limits import require_memory
from symtens.errors import SymtensError, quoted
from symtens.exact.integers import Array
from symtens.formats.space_groups import hall_numbers, quiet_spglib, symbol_key

_SAME_SITE = 0.1  # ångströms: well above the rounding of 1/3 to 0.333, and well below any bond
_SUFFIXES = {"S": "1", "Z": "2", "H": "H", "R": "R"}  # the ICSD's names of origins and axes
_MEND = "List the symmetry operations in the file, or give the space group in its place."


class Cell(NamedTuple):
    lattice: Array  # rows
    positions: Array  # fractional
    kinds: list[Any]


def _tag(block: Any, *names: str) -> Any:
    """The first of some tags that has a value, in either spelling: ``_a_b`` or ``_a.b``."""
    tags = {name.replace(".", "_"): value for name, value in block.items()}
    return next(
        (tags[name] for name in names if tags.get(name) not in (None, "", "?", ".", [])), None
    )


def _setting(block: Any, spglib: Any) -> int:
    """The Hall number of the group that a file names."""
    if hall := _tag(block, "_space_group_name_hall", "_symmetry_space_group_name_hall"):
        for own in range(1, 531):
            if spglib.get_spacegroup_type(own).hall_symbol.lower().split() == hall.lower().split():
                return own
        raise SymtensError(f"the Hall symbol {quoted(hall)} is not in the tables. {_MEND}")
    number = _tag(block, "_space_group_it_number", "_symmetry_int_tables_number")
    symbol = _tag(block, "_space_group_name_h-m_alt", "_symmetry_space_group_name_h-m")
    name = str(symbol or number or 1).strip()
    key = symbol_key(re.sub(r"(?<=[^:\s]) +([SZHR])$", lambda m: f":{_SUFFIXES[m[1]]}", name))
    code = _tag(block, "_space_group_it_coordinate_system_code", "_symmetry_space_group_setting")
    known = hall_numbers()
    if key not in known:
        raise SymtensError(f"the space group {quoted(name)} is unknown. {_MEND}")
    kind = spglib.get_spacegroup_type(known[key])
    if number and int(number) != kind.number:
        raise SymtensError(
            f"{quoted(name)} is the space group {kind.number}, not {number}. {_MEND}"
        )
    if ":" in key:
        return known[key]
    if kind.choice == "H":
        return known[f"{key}:{'h' if abs(block.get_cellpar()[5] - 120) < 0.5 else 'r'}"]
    if (chosen := known.get(f"{key}:{str(code).lower()}")) is not None:
        return chosen
    if kind.choice[:1].isdigit():
        raise SymtensError(f"{quoted(name)} has two origins. Add :1 or :2 to its symbol. {_MEND}")
    return known[key]


def _operations(block: Any) -> tuple[Array, Array]:
    """Matrices and translations, in fractional coordinates."""
    if listed := _tag(block, "_space_group_symop_operation_xyz", "_symmetry_equiv_pos_as_xyz"):
        parse = optional("ase.spacegroup.spacegroup", "crystal").parse_sitesym
        return parse([listed] if isinstance(listed, str) else listed)
    with quiet_spglib() as spglib:
        found = spglib.get_symmetry_from_database(_setting(block, spglib))
    return found["rotations"], found["translations"]


def _require_a_group(matrices: Array, lattice: Array) -> None:
    distinct = np.unique(matrices, axis=0)
    turns = lattice.T @ distinct @ np.linalg.inv(lattice.T)
    if np.abs(turns @ turns.swapaxes(1, 2) - np.eye(3)).max() > 0.02:
        raise SymtensError(
            "the space group does not fit the cell's lengths and angles. Give its full symbol, as "
            "in 'P 1 1 21', or list its operations."
        )
    products = (distinct[:, None] @ distinct).reshape(-1, 3, 3)
    if len(np.unique(np.concatenate([distinct, products]), axis=0)) > len(distinct):
        raise SymtensError("the symmetry operations do not form a group. List them all.")


def _filled(sites: Cell, matrices: Array, translations: Array) -> Cell:
    """Every image of every site. A place that several atoms share has them all as its kind."""

    def near(point: Array, others: Array) -> tuple[Array, Array]:
        steps = (others - point + 0.5) % 1 - 0.5
        found = np.flatnonzero(np.linalg.norm(steps @ sites.lattice, axis=1) < _SAME_SITE)
        return found, steps[found]

    require_memory(500 * len(sites.kinds) * len(matrices), "this structure")
    places = np.empty((len(sites.kinds) * len(matrices), 3))
    kinds: list[set[Any]] = []
    for site, kind in zip(sites.positions, sites.kinds):
        # A rounded special position moves to where the symmetry puts it.
        site = site + near(site, matrices @ site + translations)[1].mean(axis=0)
        for image in (matrices @ site + translations) % 1:
            if len(same := near(image, places[: len(kinds)])[0]):
                kinds[same[0]].add(kind)
            else:
                places[len(kinds)] = image
                kinds.append({kind})
    return Cell(sites.lattice, places[: len(kinds)], [repr(sorted(own)) for own in kinds])


def read_cif(text: str) -> Cell:
    stream = io.BytesIO(text.encode("ascii", "replace"))
    blocks = [b for b in optional("ase.io.cif", "crystal").parse_cif(stream) if b.has_structure()]
    if len(blocks) != 1:
        raise SymtensError(f"it holds {len(blocks)} structures. Give a file with one.")
    (block,) = blocks
    atoms = block.get_unsymmetrized_structure()
    if atoms.cell.rank < 3:
        raise SymtensError("it has no 3D cell. Give a periodic crystal.")
    shares = block.get("_atom_site_occupancy") or [1] * len(atoms)
    kinds = [
        (symbol, 1.0 if share in ("?", ".") else float(share))
        for symbol, share in zip(atoms.get_chemical_symbols(), shares, strict=True)
    ]
    matrices, translations = _operations(block)
    _require_a_group(matrices, atoms.cell[:])
    return _filled(Cell(atoms.cell[:], atoms.get_scaled_positions(), kinds), matrices, translations)
