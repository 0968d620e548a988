"""The grammar of ``symtens learn``."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable


def add_learn(commands: Callable[[str, str, str], ArgumentParser]) -> None:
    learn = commands("learn", "the class and axes that stress-strain data show", "data.csv")
    learn.add_argument(
        "file",
        metavar="FILE",
        help="Green-Lagrange strains and second Piola-Kirchhoff stresses: CSV with the columns "
        "E11, ..., S12, or .npz with the arrays strain and stress",
    )
    learn.add_argument("--engineering", action="store_true", help="the shear strains are doubled")
    learn.add_argument(
        "--tol", type=float, help="on a class's relative error beyond the best class's (0.01)"
    )
    learn.add_argument(
        "--gated",
        metavar="GROUP",
        type=str.strip,
        help="presume this group, and fit a strain-dependent anisotropy",
    )
    learn.add_argument("--seed", type=int, default=0, help="for the split and the starts (0)")
    learn.add_argument("-o", "--output", metavar="FILE", help="also save the model, as JSON")
    learn.add_argument(
        "--plot", metavar="FILE", help="draw the errors and the training into a .png, .pdf or .svg"
    )
