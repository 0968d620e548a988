"""The rotation that takes a class's standard group to a given finite orthogonal group."""

from __future__ import annotations

import numpy as np

from symtens.exact.arrays import ExactArray
from symtens.exact.integers import Array
from symtens.exact.numbers import Number
from symtens.groups.classes import POLYHEDRAL_FAMILIES, PointClass
from symtens.groups.matrices import cross_matrix, dot, rotation_axis, scaled_to_one, unit


def _towards(vector: ExactArray, axis: int) -> ExactArray:
    """The unit vector along ``vector`` that does not point against a coordinate axis."""
    result = unit(vector)
    return -result if result.item(axis).sign() < 0 else result


def frame_along(z: ExactArray, x: ExactArray | None = None) -> ExactArray:
    """A rotation that takes z to a direction, and x to one at right angles if that is given."""
    z = _towards(z, 2)
    if x is None:  # the shortest turn, which needs no further square root
        turn = cross_matrix(cross_matrix(ExactArray.identity(3)[2]) @ z)
        return ExactArray.identity(3) + turn + turn @ turn * (z.item(2) + 1).inverse()
    x = _towards(x, 0)
    return ExactArray.stack([x, cross_matrix(z) @ x, z]).T


def _nearest(axes: list[ExactArray], coordinate: int) -> ExactArray:
    def nearness(axis: ExactArray) -> float:
        floats = axis.to_float()
        return round(abs(floats[coordinate]) / float(np.linalg.norm(floats)), 9)

    return max(axes, key=nearness)


def finite_frame(kind: PointClass, folded: ExactArray, periods: Array, signs: Array) -> ExactArray:
    """``folded`` are the elements times their determinants ``signs``, of orders ``periods``."""
    identity = ExactArray.identity(kind.degree)
    if kind.degree == 2:
        return identity if kind.family == "C" else _plane_frame(folded[signs == -1])
    if periods.max() == 1:
        return identity

    def axes(mask: Array) -> list[ExactArray]:
        return [rotation_axis(matrix) for matrix in folded[mask]]

    half_turns = (periods == 2) & (signs == 1)
    if kind.family in POLYHEDRAL_FAMILIES:
        main = secondary = periods == 4 if kind.family[0] == "O" else half_turns
    elif kind.family == "Cv":
        main, secondary = (periods == kind.n) & (signs == 1), signs == -1
    else:
        main, secondary = periods == periods.max(), half_turns
    z = _nearest(axes(main), 2)
    if kind.family in ("C", "Ch", "S"):
        return frame_along(z)
    across = [axis for axis in axes(secondary) if not dot(axis, z)]
    if kind.family[0] == "I":
        fivefold = axes((periods == 5) & (signs == 1))
        golden = (Number.of(5).root() + 1) / 2
        wanted = ExactArray.of([0, 1, golden])
        frames = (frame_along(z, x) for x in across)
        return next(frame for frame in frames if scaled_to_one(frame @ wanted) in fivefold)
    return frame_along(z, _nearest(across, 0))


def _plane_frame(mirrors: ExactArray) -> ExactArray:
    lines = []
    for mirror in mirrors:
        projector = mirror + ExactArray.identity(2)
        lines.append(scaled_to_one(projector[int(np.argmax(projector.nonzero().any(axis=1)))]))
    x = _towards(_nearest(lines, 0), 0)
    return ExactArray.of([[x.item(0), -x.item(1)], [x.item(1), x.item(0)]])
