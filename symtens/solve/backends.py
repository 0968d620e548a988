"""Where the float kernels run. They see only an array namespace, and these three transfers."""

from __future__ import annotations

import dataclasses
import importlib
import warnings
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from symtens._lazy import how_to_install
from symtens.errors import SymtensError
from symtens.exact.integers import Array

Result = TypeVar("Result")

BACKENDS = ("auto", "numpy", "cupy")
DEVICE_PAYS_FROM = 1500  # unknowns. An estimate of where transfers stop dominating, not measured.


@dataclasses.dataclass(frozen=True)
class Backend:
    xp: Any
    upload: Callable[[Array], Any]
    download: Callable[[Any], Array]
    upload_sparse: Callable[[Any], Any]  # gives something that multiplies a dense array by ``@``
    out_of_memory: tuple[type[BaseException], ...] = ()

    def zeros(self, shape: tuple[int, int]) -> Any:
        """By a template: CuPy's constructors take no device, and the array API's need one."""
        template = self.upload(np.zeros((1, 1)))
        return self.xp.zeros_like(self.xp.broadcast_to(template, shape))


HOST = Backend(np, np.asarray, np.asarray, lambda matrix: matrix)


def device() -> Backend | None:
    """CuPy, if it is installed and has a device."""
    try:
        cupy = importlib.import_module("cupy")
        if not cupy.is_available():
            return None
        sparse = importlib.import_module("cupyx.scipy.sparse")
    except (ImportError, RuntimeError, OSError):  # a missing driver shows as any of these
        return None
    return Backend(
        cupy, cupy.asarray, cupy.asnumpy, sparse.csr_matrix, (cupy.cuda.memory.OutOfMemoryError,)
    )


def require_device() -> Backend:
    if (found := device()) is None:
        raise SymtensError(
            "backend='cupy' needs CuPy and a CUDA device, and one of them is missing. Use "
            f"backend='auto', or install CuPy on a machine with a GPU. {how_to_install('gpu')}"
        )
    return found


def run_on(name: str, unknowns: int, kernel: Callable[[Backend], Result]) -> Result:
    """Run a kernel on the named backend, and on the host if the device runs out of memory."""
    if name == "cupy":
        backend = require_device()
    else:
        backend = (name == "auto" and unknowns >= DEVICE_PAYS_FROM and device()) or HOST
    try:
        return kernel(backend)
    except backend.out_of_memory:
        warnings.warn(
            "the GPU ran out of memory; continuing on the host", RuntimeWarning, stacklevel=2
        )
    return kernel(HOST)
