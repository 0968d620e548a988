"""The group of all orthogonal maps that fix some exact tensors."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from symtens._lazy import sympy
from symtens.errors import SymtensError, quoted
from symtens.exact.arrays import ExactArray
from symtens.exact.elimination import kernel
from symtens.exact.integers import Array
from symtens.exact.sparse import SparseMatrix
from symtens.exact.symbolic import linear_parts
from symtens.groups.axial import AxialStructure, Turn
from symtens.groups.catalogue import standard_structure
from symtens.groups.classes import PointClass
from symtens.groups.frames import float_frame, frame_along, plane_frame
from symtens.groups.group import Group, standard_group
from symtens.groups.matrices import cross_matrix, dot
from symtens.groups.orientation import approximate_direction
from symtens.solve.proof import fixes
from symtens.spaces import nodes
from symtens.spaces.coordinates import full_indices, locate
from symtens.spaces.operators import operator
from symtens.spaces.space import Space, as_space
from symtens.spaces.tensor import Tensor
from symtens.symmetry.axes import Axes, Stabiliser
from symtens.symmetry.harmonics import Columns, harmonic_forms, infinitesimal_rotations
from symtens.symmetry.orbit_polynomials import FormSystem


def columns_of(tensor: Tensor) -> Columns:
    """A tensor with symbols stands for all its values, so each monomial gives a column."""
    parts = linear_parts(list(tensor._vector()))
    parts = {monomial: part for monomial, part in parts.items() if part.any()} or parts
    for monomial in parts if len(parts) > 1 else ():
        if monomial != 1 and not all(
            f.as_base_exp()[0].is_Symbol for f in sympy.Mul.make_args(monomial)
        ):
            raise SymtensError(
                f"the tensor holds {quoted(monomial)}, which is neither algebraic nor a symbol, so "
                "its symmetry cannot be decided. Use algebraic numbers, or symtens.identify."
            )
    return Columns(tensor.space, ExactArray.stack(list(parts.values())).T)


def _in_space(node: nodes.Node) -> nodes.Node:
    match node:
        case nodes.Product(factors):
            return nodes.Product(tuple(map(_in_space, factors)))
        case nodes.Power(base):
            return dataclasses.replace(node, base=_in_space(base))
    return nodes.Vector(3)


def lifted(columns: Columns) -> Columns:
    """Plane tensors as 3D ones. With `UPRIGHT` beside them, they have the same symmetries."""
    space, vectors = columns
    if space.degree == 3:
        return columns
    node = _in_space(nodes.carrier(space._node))
    places, signs = locate(node, full_indices(space._node, np.arange(space._node.size)))
    spread = SparseMatrix.selection(places, signs, node.size).T
    return Columns(Space(node, 3, space.is_axial), spread.apply(vectors))


UPRIGHT = Columns(as_space("V"), ExactArray.of_integers([[0], [0], [1]]))


def _fixed_by(tensors: Sequence[Columns], matrix: ExactArray) -> bool:
    return all(operator(space, matrix)(vectors) == vectors for space, vectors in tensors)


def _continuous(tensors: Sequence[Columns]) -> tuple[PointClass, list[ExactArray]] | None:
    """The class and the axis, if some infinitesimal rotation kills every tensor."""
    equations = []
    for space, vectors in tensors:
        turned = [turn.apply(vectors).reshape(-1) for turn in infinitesimal_rotations(space._node)]
        rows = ExactArray.stack(turned)
        equations.append(SparseMatrix.of_exact(rows @ rows.T))  # the same kernel, in three rows
    axes = kernel(SparseMatrix.stack(equations))
    if not len(axes):
        return None
    identity = ExactArray.identity(3)
    inversion = _fixed_by(tensors, -identity)
    if len(axes) == 3:
        return PointClass("Full" if inversion else "SO"), []
    axis = ExactArray(axes.field, axes.matrix().dense()[0])
    across = next(row for row in cross_matrix(axis) if row.any())
    half = across[:, None] * across * (dot(across, across) / 2).inverse() - identity
    turns = [Turn(y=-1, z=-sign) for sign in (1, -1) if _fixed_by(tensors, half * sign)]
    return AxialStructure(turns + [Turn(z=-1)] * inversion, 3, True).point_class, [axis]


def _finite(tensors: Sequence[Columns]) -> Axes:
    forms = [found for columns in tensors for found in harmonic_forms(columns)]
    system = FormSystem.of(forms)
    view, inversion = system.view(), all(sign > 0 for sign, _ in forms)
    has_pseudoscalar = any(sign < 0 and found.shape[2] == 1 for sign, found in forms)
    signs = (1,) if inversion or has_pseudoscalar else (1, -1)
    orbits = {sign: system.orbit(view, sign) for sign in signs}
    return Axes(
        Stabiliser(
            system, view, {s: orbit for s, orbit in orbits.items() if len(orbit) > 1}, inversion
        )
    )


def _plane_class(kind: PointClass) -> PointClass:
    return PointClass("C" if kind.family == "C" else "D", kind.n, 2)


def _spatial(tensors: Sequence[Columns]) -> list[Columns]:
    return [*map(lifted, tensors), *[UPRIGHT] * (tensors[0].space.degree == 2)]


def stabiliser_class(tensors: Sequence[Columns]) -> PointClass:
    spatial = _spatial(tensors)
    kind = found[0] if (found := _continuous(spatial)) else _finite(spatial).kind
    return kind if tensors[0].space.degree == 3 else _plane_class(kind)


def stabiliser(tensors: Sequence[Columns]) -> Group:
    spatial, degree = _spatial(tensors), tensors[0].space.degree
    if found := _continuous(spatial):
        kind, axes = found
        group = standard_group(kind if degree == 3 else _plane_class(kind))
        return group._turned(frame_along(axes[0])) if axes and degree == 3 else group
    return _FoundGroup(tensors, _finite(spatial))


class _FoundGroup(Group):
    """A finite stabiliser, whose exact frame is found when it is first needed."""

    def __init__(self, tensors: Sequence[Columns], axes: Axes) -> None:
        kind = axes.kind if tensors[0].space.degree == 3 else _plane_class(axes.kind)
        super().__init__(standard_structure(kind), name=kind.schoenflies)
        self._tensors, self._found = tensors, axes
        self._is_turned = bool(axes.chosen) and (kind.degree == 3 or kind.family == "D")

    def __reduce__(self) -> tuple[Any, ...]:
        return stabiliser, (self._tensors,)

    @cached_property
    def _frame(self) -> ExactArray | None:  # type: ignore[override]
        if not self._is_turned:
            return None
        for axes in self._found.exact_directions():
            if len(axes) == 2 and dot(*axes):
                continue
            frame = (
                frame_along(*axes)
                if self.degree == 3
                else plane_frame(cross_matrix(axes[-1])[2, :2])
            )
            # A group of the right class that fixes the tensors is their stabiliser.
            recipe = self._structure.recipe.conjugated(frame)
            if all(
                fixes(recipe, space, SparseMatrix.of_exact(vectors.T))
                for space, vectors in self._tensors
            ):
                break
        return None if frame == ExactArray.identity(self.degree) else frame

    @property
    def axes(self) -> Array:
        if not self._is_turned:
            return np.eye(self.degree)
        directions = self._found.directions()
        if self.degree == 3:
            return float_frame(*directions).T
        line = np.cross(directions[-1], [0, 0, 1])
        return float_frame(np.array([0.0, 0.0, 1.0]), line).T[:2, :2]

    def _direction(self, axis: int) -> str:
        if self._found.is_simple:
            return super()._direction(axis)
        return approximate_direction(self.axes[axis])
