"""Matplotlib, loaded when a figure is first drawn."""

from __future__ import annotations

from typing import Any

from symtens._lazy import optional

Axes = Any
INK, MUTED, ACCENT, WASH = "#1f2933", "#9aa5b1", "#0b6e99", "#d9eef7"


def axes_for(ax: Axes | None, size: tuple[float, float], **options: Any) -> Axes:
    if ax is not None:
        return ax
    figure = optional("matplotlib.pyplot", "plot").figure(figsize=size, layout="constrained")
    return figure.add_subplot(**options)


def plain(text: object) -> str:
    """Users' text, which Matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")
