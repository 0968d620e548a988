"""From the orbit polynomials of a finite stabiliser to its class and its axes."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import flint
import numpy as np

from symtens.errors import TooLargeError
from symtens.exact.arrays import ExactArray
from symtens.exact.balls import precisions, working_precision
from symtens.exact.fields import NumberField, common_field
from symtens.exact.integers import Array
from symtens.exact.lattices import algebraic, in_field
from symtens.groups.approximate import FloatGroup
from symtens.groups.classes import POLYHEDRAL_FAMILIES
from symtens.groups.rotations import float_axis
from symtens.symmetry.moving_frame import View, seen_from, taylor_at
from symtens.symmetry.orbit_polynomials import FormSystem

_MOST_BITS = 2**17
_VECTOR_FORMS = ([-1, 0, 1], [1j, 0, 1j], [0, 2, 0])


def _balls(coefficients: ExactArray) -> list[flint.acb]:
    return [flint.acb(real.ball(), imaginary.ball()) for real, imaginary in coefficients.numbers()]


class _Symmetry(NamedTuple):
    """``sign`` times a rotation, and the root of the orbit polynomial that stands for it."""

    sign: int
    root: flint.acb
    rotation: Array


@dataclasses.dataclass(frozen=True)
class Stabiliser:
    """``orbits`` holds the polynomial of the rotations, and of the other elements unless they are
    just the negated rotations, which ``inversion`` says.
    """

    system: FormSystem
    view: View
    orbits: dict[int, ExactArray]
    inversion: bool

    def _rotations(self, sign: int, roots: Sequence[flint.acb]) -> Iterator[flint.acb_mat]:
        forms = [_balls(form) for form in self.system.forms[: self.view.gauge.form + 1]]

        def normaliser(point: flint.acb | int, sign: int) -> flint.acb_mat:
            normal = seen_from(forms, self.system.signs, View(point, self.view.gauge), sign)
            columns = (normal.of(taylor_at(list(map(flint.acb, v)), point)) for v in _VECTOR_FORMS)
            return flint.acb_mat([[a / b for a, b in column] for column in columns]).transpose()

        back = normaliser(self.view.point, sign).inv()
        return (back * normaliser(root, 1) for root in roots)

    def symmetries(self) -> list[_Symmetry]:
        """With matrices that ball arithmetic shows to be right to 15 digits."""
        for precision in precisions():
            try:
                with working_precision(precision):
                    found = [
                        (sign, root, matrix.entries())
                        for sign, orbit in self.orbits.items()
                        for roots in [
                            flint.acb_poly(_balls(orbit)).roots(
                                tol=flint.arb(2) ** (-precision // 2)
                            )
                        ]
                        for root, matrix in zip(roots, self._rotations(sign, roots))
                    ]
            except (ValueError, ZeroDivisionError):  # the precision does not separate the roots
                continue
            if all(entry.rad() < 1e-16 for _, _, entries in found for entry in entries):
                break
        return [
            _Symmetry(sign, root, np.array([float(x.real) for x in entries]).reshape(3, 3))
            for sign, root, entries in found
        ]

    def axis(self, symmetry: _Symmetry, bits: int) -> list[flint.arb]:
        """Its axis, with 1 for the largest entry. Call it at a working precision above ``bits``."""
        polynomial, root = flint.acb_poly(_balls(self.orbits[symmetry.sign])), symmetry.root.mid()
        for _ in range(bits.bit_length()):
            root = (root - polynomial(root) / polynomial.derivative()(root)).mid()
        (matrix,) = self._rotations(symmetry.sign, [root])
        row = _largest(float_axis(symmetry.rotation))
        dyad = [
            (matrix[row, j] + matrix[j, row] - (matrix.trace() - 1) * (j == row)).real
            for j in range(3)
        ]
        return [(entry / dyad[row]).mid() for entry in dyad]


def _largest(vector: Array) -> int:
    return int(np.argmax(np.round(np.abs(vector), 9)))


class Axes:
    """A finite stabiliser's class, and the symmetries whose axes are its z and x."""

    def __init__(self, stabiliser: Stabiliser) -> None:
        self.stabiliser, found = stabiliser, stabiliser.symmetries()
        rotations, signs = np.array([g.rotation for g in found]), np.array([g.sign for g in found])
        group = FloatGroup(rotations, signs, stabiliser.inversion)
        self.kind = group.kind
        self.chosen: list[_Symmetry] = []
        self.is_simple = True  # whether the axes seem to lie in the tensors' own field
        options = group.main_elements()
        while options:
            simple = next((k for k in options if self._lies_in_field(found[k])), None)
            self.is_simple &= simple is not None
            element = options[0] if simple is None else simple
            options = [] if self.chosen else group.elements_across(element)
            self.chosen.append(found[element])

    def _lies_in_field(self, symmetry: _Symmetry) -> bool:
        field = self.stabiliser.system.field
        bits = 160 * (field.degree + 1)
        with working_precision(2 * bits):
            return all(
                in_field(x, field, bits) is not None for x in self.stabiliser.axis(symmetry, bits)
            )

    def directions(self) -> list[Array]:
        """In floats: z, and x if the class fixes it."""
        return [float_axis(symmetry.rotation) for symmetry in self.chosen]

    def _exact_axis(
        self, symmetry: _Symmetry, field: NumberField, most: int, bits: int
    ) -> ExactArray | None:
        entries = []
        with working_precision(2 * bits):
            for value in self.stabiliser.axis(symmetry, bits):
                guesses = (algebraic(value, field, degree, bits) for degree in range(1, most + 1))
                if (number := next((x for x in guesses if x is not None), None)) is None:
                    return None
                entries.append(number)
                larger = common_field([field, number.field])
                field, most = larger, max(most * field.degree // larger.degree, 1)
        return ExactArray.of(entries)

    def exact_directions(self) -> Iterator[list[ExactArray]]:
        """Ever better guesses at `directions`, for the caller to check."""
        family, n, _ = self.kind
        # How many axes there are like each: the Galois group can only permute them.
        main = 15 if family[0] == "I" else 3 if family in POLYHEDRAL_FAMILIES or n == 2 else 1
        bits = 256
        while (bits := 2 * bits) <= _MOST_BITS:
            field, found = self.stabiliser.system.field, []
            for symmetry, most in zip(self.chosen, (main, 4 if family[0] == "O" else max(n, 2))):
                if (axis := self._exact_axis(symmetry, field, most, bits)) is None:
                    break
                found.append(axis)
                field = common_field([field, axis.field])
            else:
                yield found
        raise TooLargeError(
            "the exact axes of this group are too involved to write down. Its class, its order "
            "and its axes in floats are still there."
        )
