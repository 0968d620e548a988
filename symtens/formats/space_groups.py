"""Space groups by name, and their point groups. This needs the extra ``crystal``."""

from __future__ import annotations

import contextlib
import math
import numbers
import re
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from symtens._lazy import optional
from symtens.errors import SymtensError, quoted, suggestion
from symtens.exact.parsing import plain_text
from symtens.groups.catalogue import CRYSTALLOGRAPHIC
from symtens.groups.group import Group, as_group

_OTHER_SETTINGS = "112 211 11m m11 112/m 2/m11 2mm m2m -4m2 312 31m -31m -62m".split()
_HEXAGONAL = np.array([[1, -0.5, 0], [0, math.sqrt(3) / 2, 0], [0, 0, 1]])
_BEFORE_E = {"abm2": 39, "aba2": 41, "cmca": 64, "cmma": 67, "ccca": 68}  # older names


@contextlib.contextmanager
def quiet_spglib() -> Iterator[Any]:
    spglib = optional("spglib", "crystal")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # about how it will report errors
        yield spglib


def symbol_key(symbol: str) -> str:
    symbol = re.sub(r"(\d)[\u0304\u0305]", r"-\1", plain_text(symbol))
    return re.sub(r"[\s_()]", "", symbol).lower()


@cache
def hall_numbers() -> dict[str, int]:
    """By every spelling. A name without a setting gets the first: unique axis b, hexagonal axes."""
    found: dict[str, int] = {}
    with quiet_spglib() as spglib:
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
            for name in [str(kind.number), *map(symbol_key, symbols)]:
                # CIF files give an origin alone, as in P n c b :1, where spglib has 1cab.
                choices = kind.choice.lower(), kind.choice[:1] * kind.choice[:1].isdigit()
                for spelling in (name, *(f"{name}:{choice}" for choice in choices)):
                    found.setdefault(spelling, hall)
    return found | {name: found[str(number)] for name, number in _BEFORE_E.items()}


@cache
def point_group(hall: int) -> Group:
    """The Hermann-Mauguin group whose matrices are a space group's, with x along a."""
    with quiet_spglib() as spglib:
        kind = spglib.get_spacegroup_type(hall)
        if kind.choice == "R":
            return point_group(hall_numbers()[str(kind.number)])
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
    known = hall_numbers()
    key = symbol_key(str(symbol)) if is_number or isinstance(symbol, str) else ""
    if key not in known:
        hint = suggestion(
            key, (name.capitalize() for name in known if name[0].isalpha() and ":" not in name)
        )
        raise SymtensError(
            f"unknown space group {quoted(symbol)}.{hint} Give a number from 1 to 230, or a "
            "symbol such as P6_3/mmc."
        )
    return point_group(known[key])
