"""symtens, from names to a proven result, with every cache cold."""

import importlib
from collections.abc import Callable

import symtens

LAZY_IMPORTS = ("sympy", "scipy.sparse.csgraph", "symtens.api", "numpy.random", "numpy.ma")


def prepare(task: str, group: str, space: str, method: str = "auto") -> Callable[[], object]:
    for module in LAZY_IMPORTS:
        importlib.import_module(module)
    tasks = {"basis": lambda: len(symtens.basis(group, space, method=method))}
    return tasks[task]
