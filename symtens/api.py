"""The public verbs. They turn strings and paths into objects, and join the layers."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np

from symtens._limits import limits
from symtens._parallel import checked_executor
from symtens.errors import SymtensError, TooLargeError, choice, quoted
from symtens.groups.group import Group, as_group
from symtens.groups.matrices import reflection, rotation
from symtens.solve import route
from symtens.solve.backends import BACKENDS, require_device
from symtens.solve.basis import Basis
from symtens.spaces.space import Space, as_space
from symtens.spaces.tensor import Tensor, as_tensor

__all__ = [
    "Basis",
    "Group",
    "Space",
    "SymtensError",
    "Tensor",
    "TooLargeError",
    "basis",
    "dimension",
    "group",
    "limits",
    "reflection",
    "rotation",
    "space",
    "tensor",
]

GroupLike = Group | str | Sequence[Any]
SpaceLike = Space | str


def group(
    name_or_matrices: GroupLike,
    *,
    d: int | None = None,
    time_reversals: Sequence[bool] | None = None,
) -> Group:
    """A group, by name or from generators.

    Parameters
    ----------
    name_or_matrices
        A Schoenflies, Hermann-Mauguin or mechanics name; or square matrices whose entries are
        integers, fractions, real algebraic SymPy numbers, text such as ``"sqrt(3)/2"``, or floats
        near simple exact values.
    d
        The dimension, where a name has more than one: ``group("D4", d=2)``.
    time_reversals
        For each generator, whether it is combined with time reversal.

    Examples
    --------
    >>> symtens.group("m -3 m") == symtens.group("cubic")
    True
    >>> symtens.group([[[-0.5, -0.866], [0.866, -0.5]], [[1, 0], [0, -1]]]).schoenflies
    'D3'
    """
    return as_group(name_or_matrices, d, time_reversals)


def space(text: SpaceLike, *, d: int = 3) -> Space:
    """A tensor space over ``d`` dimensions: a Jahn symbol, an index formula or a property.

    >>> symtens.space("ijkl=jikl=klij, ijkk=0").dimension
    15
    >>> symtens.space("elasticity", d=2).dimension
    6
    """
    return as_space(text, None if isinstance(text, Space) and d == 3 else d)


def tensor(array: Any, space: SpaceLike | None = None) -> Tensor:
    """An exact tensor.

    Parameters
    ----------
    array
        All the components, as nested lists, NumPy integers or SymPy; or a dict of the non-zero
        ones by index, of which the space's index symmetry fills in the rest.
    space
        The space that it must lie in. By default, all polar tensors of its order.

    Examples
    --------
    >>> symtens.tensor({(0, 1, 2): 1}, "e{V3}")[2, 1, 0]
    -1
    """
    return as_tensor(array, space)


def _pair(G: GroupLike, W: SpaceLike) -> tuple[Group, Space]:
    """A name takes its dimension from a `Space`, and text for a space takes it from the group."""
    found = as_group(G, W.degree if isinstance(W, Space) and isinstance(G, str) else None)
    return found, as_space(W, found.degree)


def _generator(rng: Any) -> np.random.Generator | None:
    try:
        return None if rng is None else np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise SymtensError(
            f"rng must be a non-negative integer or a numpy.random.Generator, not {quoted(rng)}."
        ) from None


def dimension(G: GroupLike, W: SpaceLike) -> int:
    """The number of independent invariants of a group in a space, from characters.

    Only a constraint that characters cannot see, such as ``T11=0``, makes it find the basis.

    >>> symtens.dimension("6/mmm", "[[V2]4]")
    19
    >>> symtens.dimension("Oh", "V100")
    21474063363833805459852547073567553029254480084
    """
    return route.dimension(*_pair(G, W))


def basis(
    G: GroupLike,
    W: SpaceLike,
    *,
    method: str = "auto",
    backend: str = "auto",
    rng: Any = None,
    executor: Executor | None = None,
) -> Basis:
    """The canonical basis of a group's invariants in a space, proven in exact arithmetic.

    No option changes the result.

    Parameters
    ----------
    method
        ``"auto"`` uses orbits and blocks, and floats for what is left. ``"exact"`` does the same
        with no floats. ``"svd"``, ``"lobpcg"`` and ``"randomized"`` work on the whole space.
    backend
        ``"numpy"``, ``"cupy"``, or ``"auto"`` for a GPU where there is one and it pays.
    rng
        A seed or a ``numpy.random.Generator`` for the random starts.
    executor
        A ``concurrent.futures.Executor`` for independent blocks and random samples.

    Examples
    --------
    >>> B = symtens.basis("D3d", "elasticity")
    >>> len(B), B.general().voigt()[5, 5]
    (6, c11/2 - c12/2)
    """
    options = route.Options(
        choice("method", method, route.METHODS),
        choice("backend", backend, BACKENDS),
        _generator(rng),
        checked_executor(executor),
    )
    if backend == "cupy":
        require_device()
    found, within = _pair(G, W)
    return Basis(found, within, route.invariants(found, within, options))
