"""Writing an invariant in the generators, and the relations between the generators."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np

from symtens._lazy import sympy
from symtens.errors import SymtensError
from symtens.exact.arrays import ExactArray
from symtens.exact.elimination import dense_row_space, kernel
from symtens.exact.sparse import SparseMatrix
from symtens.exact.symbolic import linear_parts
from symtens.invariants.coinvariants import independent_rows
from symtens.invariants.polynomials import Arguments, Degrees, Polynomial
from symtens.invariants.words import Word, Words
from symtens.series.counts import multidegrees


def _product(word: Word, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    return sympy.Mul(*(symbols[k] for k in word))


def homogeneous_parts(
    arguments: Arguments, components: Sequence[sympy.Expr], valued: int
) -> list[tuple[sympy.Expr, Polynomial, Degrees]]:
    """Each is a factor that is not algebraic, such as a user's constant, times a polynomial."""
    coefficients = arguments.collected(components)
    parts: dict[tuple[sympy.Expr, Degrees], dict] = defaultdict(dict)
    for factor, values in linear_parts(list(coefficients.values())).items():
        for key, value in zip(coefficients, values.numbers()):
            if value:
                parts[factor, (*arguments.degrees(key[0]), valued)][key] = value
    return [
        (factor, Polynomial.of_terms(terms, len(arguments)), degrees)
        for (factor, degrees), terms in parts.items()
    ]


def express(
    words: Words,
    parts: Sequence[tuple[sympy.Expr, Polynomial, Degrees]],
    symbols: Sequence[sympy.Symbol],
) -> sympy.Expr:
    for _, polynomial, degrees in parts:
        if element := words.action.violated(polynomial, degrees):
            raise SymtensError(
                f"it is not {'equi' if degrees[-1] else 'in'}variant: the element {element} "
                "changes "
                f"its terms of degree {sum(degrees[:-1])}. Correct them, or choose a smaller group."
            )
    terms = []
    for factor, polynomial, degrees in parts:
        products = words.spanning(degrees)
        table = words.table(degrees, len(products), [*products, polynomial])
        echelon = dense_row_space(table.numerator, table.field)
        weights = ExactArray(echelon.field, echelon.matrix().dense()[:, -1]).expressions()
        for word, weight, leading in zip(
            products, weights, echelon.values[echelon.starts[:-1], 0].tolist()
        ):
            terms.append(factor * weight / leading * _product(word, symbols))
    return sympy.Add(*terms)


def syzygies(
    words: Words, max_degree: int, valued: int, symbols: Sequence[sympy.Symbol]
) -> list[sympy.Expr]:
    """The fewest relations from which all up to the degree follow."""

    @cache
    def every_word(degrees: Degrees) -> list[Word]:
        return words.extended(degrees, every_word)

    found: list[tuple[Degrees, list[Word], ExactArray]] = []
    arguments = len(words.action.arguments.charts)
    for degrees in (
        (*own, last)
        for total in range(max_degree + 1)
        for last in range(valued + 1)
        for own in multidegrees(total, arguments)
    ):
        count, products = len(words.spanning(degrees)), every_word(degrees)[::-1]
        if len(products) == count:
            continue
        places = {word: k for k, word in enumerate(products)}
        relations = kernel(SparseMatrix.of_exact(words.table(degrees, count, products))).matrix()
        known = [
            SparseMatrix.row(
                values,
                np.array([places[tuple(sorted(word + extra))] for word in own]),
                len(products),
            )
            for lower, own, values in found
            if min(rest := tuple(a - b for a, b in zip(degrees, lower))) >= 0
            for extra in every_word(rest)
        ]
        rows = sorted(
            ExactArray(relations.field, relations.dense()), key=lambda row: row.nonzero().sum()
        )
        for k in independent_rows(
            SparseMatrix.stack([*known, SparseMatrix.of_exact(ExactArray.stack(rows))])
        ):
            if k >= len(known):
                used = np.flatnonzero(rows[k - len(known)].nonzero())
                found.append((degrees, [products[j] for j in used], rows[k - len(known)][used]))
    return [
        sympy.Add(*(c * _product(word, symbols) for word, c in zip(own, values.expressions())))
        for degrees, own, values in found
        if degrees[-1] == valued
    ]
