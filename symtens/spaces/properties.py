"""Physical properties by name."""

from __future__ import annotations

import re
from typing import NamedTuple


class Property(NamedTuple):
    """``doubled`` lists the Voigt indices, from 0, whose shear entries carry a factor of 2."""

    name: str
    space: str
    symbol: str
    meaning: str
    doubled: tuple[int, ...] = ()


PROPERTIES = (
    Property("elasticity", "[[V2]2]", "c", "stiffness: stress = c strain"),
    Property("compliance", "[[V2]2]", "s", "strain = s stress", (0, 1)),
    Property("piezoelectricity", "V[V2]", "e", "polarisation = e strain"),
    Property("piezoelectric_d", "V[V2]", "d", "polarisation = d stress", (1,)),
)
ALIASES = {"stiffness": "elasticity", "piezoelectric_e": "piezoelectricity"}


def find_property(name: str) -> Property | None:
    key = re.sub(r"[\s_-]+", "_", name.strip().lower())
    key = ALIASES.get(key, key)
    return next((known for known in PROPERTIES if known.name == key), None)
