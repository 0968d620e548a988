"""Thirty plain local searches for the nearest monoclinic elasticity tensor."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from tools.problems import measured_stiffness


def prepare(task: str, group: str, space: str) -> Callable[[], float]:
    pairs = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
    full = measured_stiffness()[pairs[:, :, None, None], pairs]
    forbidden = (np.indices(full.shape) == 2).sum(axis=0) % 2 == 1

    def miss(vector: np.ndarray) -> float:
        matrix, turned = Rotation.from_rotvec(vector).as_matrix(), full
        for _ in range(4):
            turned = np.tensordot(turned, matrix, (0, 0))
        return (turned[forbidden] ** 2).sum() / (full**2).sum()

    starts = Rotation.from_quat(np.random.default_rng(0).standard_normal((30, 4))).as_rotvec()
    return lambda: round(min(minimize(miss, start).fun for start in starts) ** 0.5, 4)
