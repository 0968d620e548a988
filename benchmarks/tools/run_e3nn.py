"""e3nn-jax: floats, for SO(3)."""

from collections.abc import Callable

import e3nn_jax
import jax

from tools.problems import shape


def prepare(task: str, group: str, space: str) -> Callable[[], int]:
    jax.numpy.zeros(1).block_until_ready()  # starting the backend counts as an import
    factors = ["1e"] * shape(space)[2]
    return lambda: e3nn_jax.reduced_tensor_product_basis(factors, keep_ir="0e").shape[-1]
