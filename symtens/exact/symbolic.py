"""From users' values and SymPy expressions to exact numbers. No string reaches SymPy."""

from __future__ import annotations

import math
import numbers
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from symtens._lazy import sympy
from symtens.errors import SymtensError, TooLargeError, quoted
from symtens.exact.arrays import ExactArray
from symtens.exact.fields import common_field
from symtens.exact.integers import Array
from symtens.exact.numbers import Number, cosine, polynomial_root, sine
from symtens.exact.parsing import parse_number


class NotAlgebraicError(SymtensError):
    """An expression is not a real algebraic number."""


def expression(value: object) -> sympy.Expr:
    """One entry of a user's array, in SymPy. Floats stay floats."""
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        result = value
    elif isinstance(value, str):
        result = parse_number(value)
    elif isinstance(value, numbers.Rational):
        result = sympy.Rational(int(value.numerator), int(value.denominator))
    elif isinstance(value, numbers.Real):
        result = sympy.Float(float(str(value)))  # by its digits, also for a float32
    else:
        raise SymtensError(
            f"{quoted(value)} is not a real number. Give integers, fractions or SymPy expressions."
        )
    if not result.is_Rational and result.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise SymtensError(f"{quoted(value)} is not a finite number.")
    return result


def object_array(values: Any, what: str) -> Array:
    """A user's nested lists, NumPy array or SymPy array, as an array of unconverted entries."""
    if isinstance(values, np.ndarray) and values.dtype != object:
        return np.asarray(values)
    nested = _nested(values, what, 0)
    try:
        array = np.array(nested, dtype=object)
        ragged = any(isinstance(entry, list) for entry in array.ravel())
    except ValueError:
        ragged = True
    if ragged:
        raise SymtensError(f"the rows of {what} differ in length. Give a rectangular array.")
    return array


def _nested(values: Any, what: str, depth: int) -> Any:
    if depth > 60:
        raise TooLargeError(f"{what} is nested more than 60 deep, which no array can hold.")
    if isinstance(values, np.ndarray) and values.ndim:
        values = list(np.asarray(values))
    elif hasattr(values, "tolist") and not isinstance(values, np.generic):
        values = values[()] if getattr(values, "shape", None) == () else values.tolist()
    if isinstance(values, list | tuple | range):
        return [_nested(value, what, depth + 1) for value in values]
    return values


def expressions(values: Any, what: str) -> Array:
    """A user's array, as an object array of SymPy expressions."""
    array = object_array(values, what)
    result = np.empty(array.size, dtype=object)
    result[:] = [expression(entry) for entry in array.ravel()]
    return result.reshape(array.shape)


def exact_or_floats(values: Any, what: str) -> Array:
    """A user's array as expressions or, if it holds any float, as finite floats."""
    array = object_array(values, what)
    if array.dtype.kind != "f":
        if not has_floats(array := expressions(array, what)):
            return array
        if not all(entry.is_real and entry.is_number for entry in array.ravel()):
            raise SymtensError(f"{what} mixes floats with symbols. Make the floats exact.")
    if not np.isfinite(floats := array.astype(float)).all():
        place = np.argwhere(~np.isfinite(floats))[0].tolist()
        raise SymtensError(
            f"{what} holds NaN or infinity, at {place}. Give a value for every entry."
        )
    return floats


def float_array(values: Any, what: str) -> Array:
    array = object_array(values, what)
    array = exact_or_floats(array.astype(float) if array.dtype.kind in "iu" else array, what)
    if array.dtype == object and not all(
        entry.is_real and entry.is_number for entry in array.ravel()
    ):
        raise SymtensError(f"{what} holds symbols or complex numbers. Give real values.")
    return exact_or_floats(array.astype(float), what)


def to_float(value: sympy.Expr) -> float:
    return float(value if value.is_Rational else value.evalf(20, maxn=5000))


def has_floats(array: Array) -> bool:
    return any(not entry.is_Rational and entry.has(sympy.Float) for entry in array.ravel())


def exact_array(array: Array | Sequence[sympy.Expr]) -> ExactArray:
    """SymPy's real algebraic numbers, in one field."""
    array = np.array(array, dtype=object)
    if all(entry.is_Integer for entry in array.ravel()):
        return ExactArray.of_integers([entry.p for entry in array.ravel()]).reshape(*array.shape)
    return ExactArray.of(to_numbers(list(array.ravel()))).reshape(*array.shape)


def to_numbers(values: Sequence[sympy.Expr]) -> list[Number]:
    """Sums of products, all worked out in one field: term by term would build a field for each."""
    terms = {v: [sympy.Mul.make_args(term) for term in sympy.Add.make_args(v)] for v in values}
    factors = {x: to_number(x) for value in terms.values() for term in value for x in term}
    fields = sorted(dict.fromkeys(x.field for x in factors.values()), key=lambda k: -k.degree)
    field = common_field(fields)
    inside = {x: Number(field, number.inside(field)) for x, number in factors.items()}
    sums = {v: sum(math.prod(inside[x] for x in term) for term in terms[v]) for v in terms}
    return [Number.of(sums[value]) for value in values]


@lru_cache(maxsize=4096, typed=True)
def to_number(value: sympy.Expr) -> Number:
    """A real algebraic number. Anything else raises `NotAlgebraicError`."""
    if value.is_Rational:
        return Number.of(Fraction(value.p, value.q))
    if value.is_Add or value.is_Mul:
        return to_numbers([value])[0]
    if value.is_Pow and value.exp.is_Rational:
        base = to_number(value.base)
        if value.exp.q == 1 or base.sign() >= 0:
            return (base if value.exp.q == 1 else base.root(value.exp.q)) ** value.exp.p
    elif value is sympy.GoldenRatio:
        return (Number.of(5).root() + 1) / 2
    elif isinstance(value, sympy.Abs):
        inner = to_number(value.args[0])
        return inner * inner.sign()
    elif isinstance(value, sympy.AlgebraicNumber):
        return to_number(value.as_expr())
    elif isinstance(value, sympy.CRootOf) and value.is_real:
        return polynomial_root([int(c) for c in value.poly.all_coeffs()[::-1]], value.index, value)
    elif (number := _trigonometric(value)) is not None:
        return number
    raise NotAlgebraicError(
        f"{quoted(value)} is not a real algebraic number. Use integers, fractions, real roots, "
        "and sines or cosines of rational multiples of pi."
    )


def _trigonometric(value: sympy.Expr) -> Number | None:
    if value.func not in (sympy.cos, sympy.sin, sympy.tan, sympy.cot, sympy.sec, sympy.csc):
        return None
    multiple, angle = value.args[0].as_coeff_Mul()
    if angle is sympy.pi and multiple.is_Rational:
        turns = Fraction(multiple.p, 2 * multiple.q)
        one = Number.of(1)
        above = {"cos": cosine, "cot": cosine, "sin": sine, "tan": sine}.get(value.func.__name__)
        below = {"tan": cosine, "sec": cosine, "cot": sine, "csc": sine}.get(value.func.__name__)
        return (above(turns) if above else one) / (below(turns) if below else one)
    if not value.has(sympy.acos, sympy.asin, sympy.atan) or not multiple.is_Rational:
        return None
    if abs(multiple.p) <= 64 and (expanded := sympy.expand_trig(value)) != value:
        return to_number(expanded)
    return None


def linear_parts(values: Sequence[sympy.Expr]) -> dict[sympy.Expr, ExactArray]:
    """Split a vector of expressions into algebraic vectors, each times a distinct monomial.

    The monomials hold whatever is not algebraic: symbols, pi, and so on. Linear maps then run in
    exact arithmetic on each vector, and a polynomial that is zero shows as zero.
    """
    try:
        return {sympy.S.One: exact_array(values)}
    except NotAlgebraicError:
        pass
    parts: dict[sympy.Expr, list[Any]] = defaultdict(lambda: [sympy.S.Zero] * len(values))
    for position, value in enumerate(values):
        for term in sympy.Add.make_args(sympy.expand(value)) if value != 0 else ():
            algebraic, others = sympy.sift(sympy.Mul.make_args(term), _is_algebraic, binary=True)
            parts[sympy.Mul(*others)][position] += sympy.Mul(*algebraic)
    return {monomial: exact_array(vector) for monomial, vector in parts.items()}


def _is_algebraic(value: sympy.Expr) -> bool:
    try:
        return not value.free_symbols and to_number(value) is not None
    except NotAlgebraicError:
        return False


def combined(parts: dict[sympy.Expr, ExactArray]) -> list[sympy.Expr]:
    """The inverse of `linear_parts`."""
    columns = [[x * monomial for x in part.expressions()] for monomial, part in parts.items()]
    return [sympy.Add(*terms) for terms in zip(*columns)]
