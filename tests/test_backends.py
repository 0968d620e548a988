"""The device path, on a strict namespace that forbids silent transfers, and on a GPU if any."""

import dataclasses
import logging

import array_api_strict as strict
import numpy as np
import pytest

from symtens import SymtensError, basis
from symtens.solve import backends

pytestmark = pytest.mark.usefixtures("always_floats")

OFF_HOST = strict.Device("device1")
CASES = [
    ("D3", "V4", "auto"),
    ("I", "[V6]", "auto"),
    ("SO(3)", "V8", "auto"),
    ("I", "V4", "svd"),
    ("Dinf", "elasticity", "lobpcg"),
    ("O", "[(V2)3]", "lobpcg"),
    ("SO(3)", "V4", "randomized"),
    ("I", "[V6]", "randomized"),
]


@pytest.fixture
def uploads(monkeypatch):
    seen = []

    def upload(array):
        seen.append(array.shape)
        return strict.asarray(array, device=OFF_HOST)

    def download(array):
        assert array.device == OFF_HOST
        return np.from_dlpack(array.to_device(strict.Device("CPU_DEVICE"))).copy()

    backend = backends.Backend(
        strict, upload, download, lambda m: upload(m.toarray()), (MemoryError,)
    )
    monkeypatch.setattr(backends, "device", lambda: backend)
    return seen


def test_the_strict_device_really_forbids_transfers():
    with pytest.raises((RuntimeError, BufferError, ValueError, TypeError)):
        np.asarray(strict.ones(2, device=OFF_HOST))


@pytest.mark.parametrize(("G", "W", "method"), CASES)
def test_kernels_stay_on_the_device(G, W, method, uploads, caplog):
    with caplog.at_level(logging.DEBUG, "symtens.solve"):
        found = basis(G, W, method=method, backend="cupy")
    assert uploads and not caplog.messages
    assert found == basis(G, W, method="exact")


def test_auto_uses_the_device_only_for_large_blocks(uploads, monkeypatch):
    basis("SO(3)", "V6")
    assert not uploads
    monkeypatch.setattr(backends, "DEVICE_PAYS_FROM", 20)
    basis("SO(3)", "V6", backend="numpy")
    assert not uploads
    basis("SO(3)", "V6")
    assert uploads


def test_a_full_device_falls_back_to_the_host(uploads, monkeypatch):
    def full(array):
        raise MemoryError

    backend = dataclasses.replace(backends.device(), upload=full)
    monkeypatch.setattr(backends, "device", lambda: backend)
    with pytest.warns(RuntimeWarning, match="ran out of memory"):
        assert basis("SO(3)", "V4", backend="cupy") == basis("SO(3)", "V4", method="exact")


def test_cupy_without_a_device_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(backends, "device", lambda: None)
    with pytest.raises(SymtensError, match="needs CuPy and a CUDA device"):
        basis("Oh", "V2", backend="cupy")


@pytest.mark.gpu
@pytest.mark.parametrize(("G", "W", "method"), [*CASES, ("SO(3)", "V10", "auto")])
def test_on_a_gpu(G, W, method, caplog):
    if backends.device() is None:
        pytest.skip("no CUDA device")
    with caplog.at_level(logging.DEBUG, "symtens.solve"):
        found = basis(G, W, method=method, backend="cupy")
    assert not caplog.messages
    assert found == basis(G, W, backend="numpy")
