"""Slow, plain reference versions that work on full arrays and share no code with the package."""

import functools
import itertools

import numpy as np
import scipy.linalg
import sympy


def floats(matrix):
    return np.array(sympy.Matrix(matrix).evalf(20), dtype=float)


def transform(Q, array):
    for _ in range(array.ndim):
        array = np.tensordot(array, Q, (0, 1))
    return array


def kronecker_power(Q, order):
    return functools.reduce(np.kron, [Q] * order, np.eye(1))


def swap(*letters, sign=1):
    """The constraint T_first = sign * T_second."""
    first, second = letters
    return lambda T: T - sign * np.einsum(f"{second}->{first}", T)


def trace(letters):
    return lambda T: np.einsum(letters, T)


def constraint_matrix(function, d, order):
    units = np.eye(d**order).reshape((-1,) + (d,) * order)
    return np.array([np.ravel(function(unit)) for unit in units]).T


def invariants(generators, order, constraints=(), axial=False):
    """Orthonormal rows that span the invariants, from the stacked full equations."""
    matrices = [floats(g) for g in generators]
    d = len(matrices[0])
    rows = [
        kronecker_power(Q, order) * (np.sign(np.linalg.det(Q)) if axial else 1) - np.eye(d**order)
        for Q in matrices
    ]
    rows += [constraint_matrix(function, d, order) for function in constraints]
    _, values, right = scipy.linalg.svd(np.vstack(rows), full_matrices=False)
    return right[values < 1e-9]


def same_span(basis, rows):
    mine = basis.to_numpy().reshape(len(basis), rows.shape[1])
    mine = mine / np.linalg.norm(mine, axis=1, keepdims=True)
    return len(mine) == len(rows) and np.allclose(mine @ rows.T @ rows, mine, atol=1e-8)


def exact_echelon(generators, order):
    """The canonical rows over all components, by SymPy's own elimination."""
    size = generators[0].rows ** order
    equations = [
        sympy.kronecker_product(*[sympy.Matrix(g)] * order) - sympy.eye(size) for g in generators
    ]
    kernel = sympy.Matrix.vstack(*equations).expand().nullspace(simplify=True)
    rows = sympy.Matrix.hstack(*kernel).T.rref(simplify=True)[0].applyfunc(sympy.radsimp).expand()
    return [
        [x * sympy.ilcm(1, *(x.q for x in row)) for x in row]
        if all(x.is_Rational for x in row)
        else row
        for row in rows.tolist()
    ]


def closure(generators):
    found = [np.eye(len(generators[0]))]
    for known in found:
        for product in (g @ known for g in generators):
            if np.abs(np.array(found) - product).max(axis=(1, 2)).min() > 1e-8:
                found.append(product)
    return found


def rational_rotation(a, b, c, d):
    """Euler's formula for the rotation of an integer quaternion."""
    rows = [
        [a * a + b * b - c * c - d * d, 2 * (b * c - a * d), 2 * (b * d + a * c)],
        [2 * (b * c + a * d), a * a - b * b + c * c - d * d, 2 * (c * d - a * b)],
        [2 * (b * d - a * c), 2 * (c * d + a * b), a * a - b * b - c * c + d * d],
    ]
    return sympy.ImmutableMatrix(rows) / (a * a + b * b + c * c + d * d)


def symmetrised(array):
    orders = list(itertools.permutations(range(array.ndim)))
    return sum(array.transpose(order) for order in orders) / len(orders)


ELASTIC = [swap("ijkl", "jikl"), swap("ijkl", "klij")]

# A space, its order, whether it is axial, and its constraints on a full array.
SPACES = [
    ("1", 0, False, []),
    ("e", 0, True, []),
    ("V", 1, False, []),
    ("eV2", 2, True, []),
    ("{V2}", 2, False, [swap("ij", "ji", sign=-1)]),
    ("H2", 2, False, [swap("ij", "ji"), trace("ii")]),
    ("V[V2]", 3, False, [swap("ijk", "ikj")]),
    ("e{V2}V", 3, True, [swap("ijk", "jik", sign=-1)]),
    ("ijk=jki", 3, False, [swap("ijk", "jki")]),
    ("ijk=kji, iji=0", 3, False, [swap("ijk", "kji"), trace("iji")]),
    ("V4", 4, False, []),
    ("[[V2]2]", 4, False, ELASTIC),
    ("ijkl=jikl=klij, ijkk=0", 4, False, [*ELASTIC, trace("ijkk")]),
    ("elasticity, ikjk=0", 4, False, [*ELASTIC, trace("ikjk")]),
    ("[(V2)2]", 4, False, [swap("ijkl", "klij")]),
    ("{{V2}2}", 4, False, [swap("ijkl", "jikl", sign=-1), swap("ijkl", "klij", sign=-1)]),
    (
        "ijkl=-jikl=klij, ijkl+iklj+iljk=0",
        4,
        False,
        [
            swap("ijkl", "jikl", sign=-1),
            swap("ijkl", "klij"),
            lambda T: T + np.einsum("iklj->ijkl", T) + np.einsum("iljk->ijkl", T),
        ],
    ),
    ("e[V5]", 5, True, [swap("ijklm", "jiklm"), swap("ijklm", "jklmi")]),
    ("[V2], T11=0", 2, False, [swap("ij", "ji"), lambda T: T[0, 0]]),
]
