"""The independent constants of a basis: which components are free, and what they are called."""

from __future__ import annotations

import dataclasses
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from symtens._lazy import sympy
from symtens._limits import require_memory
from symtens.errors import SymtensError, quoted
from symtens.exact import integers
from symtens.exact.arrays import ExactArray
from symtens.exact.elimination import row_space
from symtens.exact.integers import Array
from symtens.exact.sparse import SparseMatrix
from symtens.solve.subspace import Subspace
from symtens.spaces.coordinates import full_indices, locate
from symtens.spaces.nodes import carrier
from symtens.spaces.space import Space
from symtens.spaces.tensor import Tensor, index_text
from symtens.spaces.voigt import VoigtLayout, first_in_voigt_order


def row_values(rows: SparseMatrix, divisors: Sequence[int]) -> list[dict[int, sympy.Expr]]:
    """Each row of a merged matrix over its divisor, as SymPy numbers by column."""
    starts = np.searchsorted(rows.rows, np.arange(rows.shape[0] + 1)).tolist()
    return [
        dict(
            zip(
                rows.columns[a:b].tolist(),
                (
                    ExactArray(rows.field, rows.values[a:b] * (1 if n > 0 else -1), abs(n))
                ).expressions(),
            )
        )
        for a, b, n in zip(starts, starts[1:], divisors)
    ]


@dataclasses.dataclass(frozen=True)
class Naming:
    """How a space's components are named: by Voigt index, from the third order on."""

    space: Space
    layout: VoigtLayout
    symbol: str

    @staticmethod
    def of(space: Space, symbol: str | None = None, doubled: Sequence[int] | None = None) -> Naming:
        if symbol is None:
            symbol = space._property.symbol if space._property else "c"
        if not isinstance(symbol, str) or not symbol.strip() or not symbol.isprintable():
            raise SymtensError(f"a symbol is a line of text, such as 'c', not {quoted(symbol)}.")
        return Naming(space, VoigtLayout.of(space).with_doubled(doubled), symbol)

    def first(self, coordinates: Array) -> tuple[Array, Array]:
        """Each coordinate's first full index in Voigt order, and the sign of that component."""
        node = carrier(self.space._node)
        indices = first_in_voigt_order(node, self.layout, full_indices(node, coordinates))
        return indices, locate(node, indices)[1]

    def subscripts(self, indices: Array) -> list[str]:
        shown = self.layout.voigt_indices(indices) if self.space.order > 2 else indices
        return [index_text(index).replace(",", "_") for index in shown.tolist()]

    def names(self, indices: Array) -> list[str]:
        return [self.symbol + subscript for subscript in self.subscripts(indices)]

    def factors(self, indices: Array) -> Array:
        """A named constant is its tensor component times this."""
        shears = self.layout.shears(self.layout.voigt_indices(indices))
        return 2**shears if self.space.order > 2 else 1 + 0 * shears

    def ranks(self, indices: Array) -> Array:
        """The place of each index when they are sorted in Voigt order."""
        keys = self.layout.voigt_indices(indices).T[::-1]
        return np.argsort(np.lexsort(keys)) if len(keys) else np.arange(len(indices))


@dataclasses.dataclass(frozen=True)
class Constants:
    """The general tensor is the sum of each constant times its entry of ``units``."""

    naming: Naming
    indices: Array
    units: tuple[Tensor, ...]

    @staticmethod
    def of(subspace: Subspace, naming: Naming) -> Constants:
        orbits, space = subspace.orbits, naming.space
        if not len(subspace):
            return Constants(naming, np.empty((0, space.order), dtype=np.int64), ())
        members, starts = orbits.members
        entries = int(np.diff(starts)[subspace.echelon.columns].sum())
        require_memory(600 * entries + 60 * len(members) * space.order, "the general tensor")
        indices, signs = naming.first(members)
        ranks = naming.ranks(indices)
        # Each orbit is named after its member that comes first.
        leaders = np.argsort(ranks)[np.minimum.reduceat(ranks, starts[:-1])]
        order = np.argsort(ranks[leaders])
        rows = subspace.echelon.matrix()
        echelon = row_space(dataclasses.replace(rows, columns=np.argsort(order)[rows.columns]))
        rows, free = echelon.matrix(), leaders[order[echelon.pivots]]
        rows = orbits.spread(dataclasses.replace(rows, columns=order[rows.columns]))
        scales = naming.factors(indices[free]) * signs[free] * orbits.signs[members[free]]
        divisors = integers.multiply(echelon.values[echelon.starts[:-1], 0], scales)
        units = tuple(Tensor(space, values) for values in row_values(rows, divisors.tolist()))
        return Constants(naming, indices[free], units)

    @property
    def names(self) -> list[str]:
        return self.naming.names(self.indices)

    def general(self) -> Tensor:
        terms: dict[int, list[sympy.Expr]] = defaultdict(list)
        for name, unit in zip(self.names, self.units):
            symbol = sympy.Symbol(name)
            for coordinate, value in unit._values.items():
                terms[coordinate].append(value * symbol)
        return Tensor(self.naming.space, {k: sympy.Add(*terms[k]) for k in sorted(terms)})
