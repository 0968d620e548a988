"""spgrep: floats, from every element of a crystallographic group."""

from collections.abc import Callable

import numpy as np
from spgrep.symmetry.tensor import get_symmetry_adapted_tensors

from tools.problems import GENERATORS, lattice_of, shape


def prepare(task: str, group: str, space: str) -> Callable[[], int]:
    generators, elements = [np.array(g, dtype=float) for g in GENERATORS[group]], [np.eye(3)]
    for known in elements:
        for product in (g @ known for g in generators):
            if not any(np.allclose(product, other) for other in elements):
                elements.append(product)
    matrices, lattice = np.array(elements), np.array(lattice_of(group), dtype=float)
    rotations = np.rint(np.linalg.inv(lattice) @ matrices @ lattice).astype(int)
    return lambda: len(
        get_symmetry_adapted_tensors(matrices, rotations, shape(space)[2], real=True)
    )
