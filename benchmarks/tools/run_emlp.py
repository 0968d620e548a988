"""EMLP: single-precision floats, from generators."""

import os
from collections.abc import Callable

import jax
import numpy as np

from tools.problems import GENERATORS, shape


def prepare(task: str, group: str, space: str) -> Callable[[], int]:
    os.environ["TQDM_DISABLE"] = "1"
    from emlp import groups, reps

    class Generated(groups.Group):
        def __init__(self) -> None:
            self.discrete_generators = np.array([np.array(g, float) for g in GENERATORS[group]])
            super().__init__()

    jax.numpy.zeros(1).block_until_ready()  # starting the backend counts as an import

    def call() -> int:
        G = groups.SO(3) if group == "SO(3)" else Generated()
        return int(reps.T(shape(space)[2])(G).equivariant_basis().shape[1])

    return call
