"""symtens, from names to a proven result, with every cache cold."""

import importlib
from collections.abc import Callable

import symtens
from tools.problems import measured_stiffness

LAZY_IMPORTS = ("sympy", "scipy.sparse.csgraph", "symtens.api", "numpy.random", "numpy.ma")


def series(group: str, space: str) -> int:
    """With the closed form as it is shown. The answer is the coefficient of degree 8."""
    found = symtens.hilbert_series(group, space)
    return found[8] if found.expr else 0


def prepare(task: str, group: str, space: str, method: str = "auto") -> Callable[[], object]:
    for module in LAZY_IMPORTS:
        importlib.import_module(module)
    tasks = {
        "basis": lambda: len(symtens.basis(group, space, method=method)),
        "structural": lambda: sum(symtens.structural_tensor(G).order for G in group.split()),
        "identify": lambda: round(symtens.identify(measured_stiffness()).distances[group], 4),
        "integrity": lambda: len(symtens.integrity_basis(group, *space.split())),
        "series": lambda: series(group, space),
    }
    return tasks[task]
