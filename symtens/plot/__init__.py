"""Figures. This needs the extra ``plot``.

Each function draws into the Matplotlib axes ``ax``, or into a new figure, and returns the axes.
"""

from symtens.plot.hasse import distance_diagram, hasse_diagram
from symtens.plot.nye import nye_diagram
from symtens.plot.surface import directional_surface

__all__ = ["directional_surface", "distance_diagram", "hasse_diagram", "nye_diagram"]
