"""Where a command's result goes, and in which format."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import Any

from symtens import api
from symtens._files import write_atomically
from symtens.errors import SymtensError
from symtens.formats import saving

_ENDINGS = {
    ".tex": "latex",
    ".json": "json",
    ".csv": "csv",
    ".py": "numpy",
    ".c": "c",
    ".f90": "fortran",
}


def chosen_format(options: Namespace) -> str:
    implied = _ENDINGS.get(os.path.splitext(options.output or "")[1].lower())
    return str(options.format or (implied if implied in options.formats else "text"))


def on_screen(options: Namespace) -> bool:
    """Whether a person reads the output directly, so that a huge one is better abridged."""
    return options.output is None and sys.stdout.isatty()


def emit(options: Namespace, text: str) -> None:
    if options.output is None:
        print(text)
    else:
        write_atomically(options.output, f"{text}\n".encode(errors="backslashreplace"))


def emit_result(options: Namespace, result: Any, as_text: Callable[[], str]) -> None:
    """``result`` may be a tuple, whose members are then numbered."""
    form, given = chosen_format(options), vars(options)
    if given.get("style") and form != "latex":
        raise SymtensError("--style is for LaTeX. Add --format latex.")
    if form in ("text", "json"):
        emit(options, as_text() if form == "text" else saving.dumps(result))
        return
    parts, several = [], isinstance(result, tuple)
    for k, member in enumerate(result if several else [result]):
        naming = {"symbol": given.get("symbol"), "doubled": given.get("doubled")}
        if form == "latex":
            naming["symbol"] = chr(ord("A") + k) if several else naming["symbol"]
            parts.append(api.latex(member, given.get("style"), **naming))
        else:
            name = f"tensor_{k + 1}" if several else None
            parts.append(
                api.code(member, form, name=name, voigt=given.get("voigt", False), **naming)
            )
    emit(options, "\n\n".join(parts))
