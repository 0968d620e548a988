"""Where a command's result goes, and in which format."""

from __future__ import annotations

import os
import sys
from argparse import Namespace

from symtens._files import write_atomically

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
