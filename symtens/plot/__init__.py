"""Figures. This needs the extra ``plot``.

Each function draws into the Matplotlib axes ``ax``, or into a new figure, and returns the axes.
One that draws several panels takes and returns a list, ``axes``.
"""

from symtens.plot.hasse import distance_diagram, hasse_diagram
from symtens.plot.learning import (
    axis_history,
    error_distribution,
    error_history,
    fit_summary,
    stress_curves,
    weight_history,
)
from symtens.plot.nye import nye_diagram
from symtens.plot.surface import directional_surface

__all__ = [
    "axis_history",
    "directional_surface",
    "distance_diagram",
    "error_distribution",
    "error_history",
    "fit_summary",
    "hasse_diagram",
    "nye_diagram",
    "stress_curves",
    "weight_history",
]
