"""The sparse SymPy baseline: the nullspace of the stacked ``g x ... x g - 1`` on all components."""

import itertools
from collections.abc import Callable, Iterator

from sympy import QQ
from sympy.polys.constructor import construct_domain
from sympy.polys.matrices import DomainMatrix

from tools.problems import GENERATORS, shape


def kronecker_rows(matrix: list[list], order: int, one: object) -> Iterator[dict]:
    small = [{j: x for j, x in enumerate(row) if x} for row in matrix]
    rows = [{0: one}]
    for _ in range(order):
        rows = [
            {3 * i + j: x * y for i, x in row.items() for j, y in last.items()}
            for row in rows
            for last in small
        ]
    for k, row in enumerate(rows):
        row[k] = row.get(k, 0 * one) - one
        yield {j: x for j, x in row.items() if x}


def lie_rows(order: int) -> Iterator[dict]:
    """For SO(3), whose infinitesimal rotations are far sparser than a dense generator."""
    for a, b in ((0, 1), (1, 2)):
        for k, index in enumerate(itertools.product(range(3), repeat=order)):
            steps = [(3 ** (order - 1 - place), i) for place, i in enumerate(index) if i in (a, b)]
            yield {k + (s if i == a else -s): QQ(1 if i == a else -1) for s, i in steps}


def symmetry_rows(space: str, one: object) -> Iterator[dict]:
    base, times, order = shape(space)
    width = order // times
    swaps = [(width * k, width) for k in range(times - 1) if base != "V"]
    for start, size in swaps + [(0, 1)] * (base == "[[V2]"):
        low, block = 3 ** (order - start - 2 * size), 3**size
        for k in range(3**order):
            first, second = divmod(k // low % block**2, block)
            if first < second:
                yield {k: one, k + (second - first) * (block - 1) * low: -one}


def prepare(task: str, group: str, space: str) -> Callable[[], int]:
    order = shape(space)[2]

    def call() -> int:
        if group == "SO(3)":
            domain, rows = QQ, list(lie_rows(order))
        else:
            entries = [x for g in GENERATORS[group] for x in g]
            domain, values = construct_domain(entries, extension=True, field=True)
            lines = [values[k : k + 3] for k in range(0, len(values), 3)]
            matrices = [lines[k : k + 3] for k in range(0, len(lines), 3)]
            rows = [row for g in matrices for row in kronecker_rows(g, order, domain.one)]
        rows = [row for row in itertools.chain(rows, symmetry_rows(space, domain.one)) if row]
        stacked = DomainMatrix(dict(enumerate(rows)), (len(rows), 3**order), domain)
        reduced, pivots = stacked.rref(method="GJ")
        return reduced.nullspace_from_rref(pivots).shape[0]

    return call
