"""The cases in a form that the peers can read, written without symtens."""

import re

import numpy as np
from sympy import Matrix, Rational, eye, sqrt

_G = (1 + sqrt(5)) / 2
CYCLE = Matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
QUARTER = Matrix([[0, -1, 0], [1, 0, 0], [0, 0, 1]])
HALF = Matrix([[1, 0, 0], [0, -1, 0], [0, 0, -1]])
SIXTH = Matrix([[1, -sqrt(3), 0], [sqrt(3), 1, 0], [0, 0, 2]]) * Rational(1, 2)
FIFTH = (Matrix([[_G - 1, -_G, 1], [_G, 1, _G - 1], [-1, _G - 1, _G]]) / 2).expand()

GENERATORS = {
    "O": [QUARTER, CYCLE],
    "Oh": [QUARTER, CYCLE, -eye(3)],
    "D6": [SIXTH, HALF],
    "D6h": [SIXTH, HALF, -eye(3)],
    "I": [CYCLE, FIFTH],
    "Ci": [-eye(3)],
    "C2h": [QUARTER**2, -eye(3)],
    "D2h": [QUARTER**2, HALF, -eye(3)],
    "C4h": [QUARTER, -eye(3)],
    "D4h": [QUARTER, HALF, -eye(3)],
    "S6": [SIXTH**2, -eye(3)],
    "D3d": [SIXTH**2, HALF, -eye(3)],
    "C6h": [SIXTH, -eye(3)],
    "Th": [HALF, CYCLE, -eye(3)],
}


def lattice_of(group: str) -> Matrix:
    """Columns in whose coordinates a crystallographic group has integer matrices."""
    hexagonal = Matrix([[2, -1, 0], [0, sqrt(3), 0], [0, 0, 2]]) / 2
    return hexagonal if "3" in group or "6" in group else eye(3)


def shape(space: str) -> tuple[str, int, int]:
    """The repeated factor, how often it is repeated, and the order."""
    base, times = re.fullmatch(r"(V|\[V|\[\[V2\]|\[\(V2\))(\d+)\]?", space).groups()
    return base, int(times), int(times) * (2 if "2" in base else 1)


def measured_stiffness() -> np.ndarray:
    """A triclinic Voigt matrix."""
    noise = np.random.default_rng(0).normal(0, 5, (6, 6))
    return (
        np.diag([220, 190, 160, 60, 50, 40]) + np.pad(np.full((3, 3), 70), (0, 3)) + noise + noise.T
    )
