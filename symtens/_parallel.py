"""Independent jobs, run here or handed to a user's executor."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from symtens._limits import LIMITS
from symtens._progress import progress
from symtens.errors import SymtensError, quoted

Result = TypeVar("Result")


def checked_executor(executor: object) -> Executor | None:
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise SymtensError(
            f"executor must be a concurrent.futures.Executor, not {quoted(executor)}. "
            "For Dask, pass client.get_executor()."
        )
    return executor  # type: ignore[return-value]


def _with_limits(
    limits: dict[str, int], function: Callable[..., Result], *arguments: Any
) -> Result:
    vars(LIMITS).update(limits)  # a worker in another process has its own
    return function(*arguments)


def mapped(
    function: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    label: str,
) -> Iterator[Result]:
    """The function's result for each tuple of arguments, in order."""
    if executor is None:
        yield from (function(*job) for job in progress(jobs, label))
        return
    futures = [executor.submit(_with_limits, dict(vars(LIMITS)), function, *job) for job in jobs]
    try:
        for _ in progress(jobs, label):
            result = futures[0].result()
            del futures[0]
            yield result
    finally:
        for future in futures:
            future.cancel()
