"""Figures. This needs the extra ``plot``.

Each function draws into the Matplotlib axes ``ax``, or into a new figure, and returns the axes.
"""

from symtens.plot.hasse import hasse_diagram

__all__ = ["hasse_diagram"]
