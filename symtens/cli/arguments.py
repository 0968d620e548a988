"""The command line's grammar. It imports nothing heavy, so that help is instant."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from symtens import __version__
from symtens.errors import SymtensError, quoted

_LIMITS = ("memory", "order", "degree", "group_order", "field_degree")
_GROUP = "a name such as D3d, -3m or cubic; see `symtens groups`"
_SPACE = "a Jahn symbol such as '[[V2]2]', a formula such as ijk=ikj, or a property's name"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise SymtensError(f"{message}. See `{self.prog} --help`.")


def _limit(text: str) -> tuple[str, float]:
    name, _, value = text.strip().partition("=")
    try:
        if name in _LIMITS:
            return name, float(value)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(
        f"{quoted(text)} is not NAME=NUMBER, with a name from {', '.join(_LIMITS)}"
    )


def _command(commands: Any, name: str, summary: str, example: str) -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = commands.add_parser(
        name,
        help=summary,
        description=f"Print {summary}.",
        epilog=f"example: symtens {name} {example}",
    )
    parser.add_argument(
        "--limit",
        type=_limit,
        action="append",
        default=[],
        metavar="NAME=N",
        help=f"change a limit ({', '.join(_LIMITS)}), as in memory=16e9",
    )
    return parser


def _group_and_space(parser: argparse.ArgumentParser, **space: Any) -> None:
    parser.add_argument("group", metavar="GROUP", type=str.strip, help=_GROUP)
    parser.add_argument("space", metavar="SPACE", type=str.strip, help=_SPACE, **space)
    _degree(parser)


def _degree(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-d", type=int, help="the dimension, as in -d 2 for a plane group")


def _output(parser: argparse.ArgumentParser, *formats: str) -> None:
    parser.add_argument("--format", choices=formats, help="by default, from the ending of FILE")
    parser.add_argument("-o", "--output", metavar="FILE", help="write here, not to the screen")
    parser.set_defaults(formats=formats)


def _parser() -> _Parser:
    parser = _Parser(prog="symtens", description="Exact tensors with symmetry.")
    parser.add_argument("--version", action="version", version=f"symtens {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    basis = _command(commands, "basis", "the general invariant tensor", "-3m elasticity")
    _group_and_space(basis)
    basis.add_argument("--method", default="auto", help="auto, svd, lobpcg, randomized or exact")
    basis.add_argument("--backend", default="auto", help="auto, numpy or cupy")
    basis.add_argument("--symbol", help="the letter that names the constants")

    _group_and_space(_command(commands, "dim", "the number of invariant tensors", "Oh V100"))

    series = _command(commands, "series", "the Hilbert series", "Oh '[V2]'")
    _group_and_space(series, nargs="*", default=["V"])
    series.add_argument("--algebra", default="symmetric", help="symmetric, tensor or alternating")
    series.add_argument(
        "--covariant", metavar="SPACE", type=str.strip, help="count maps into this space"
    )
    series.add_argument("--terms", type=int, default=11, metavar="N", help="coefficients to list")

    structural = _command(commands, "structural", "a tensor with exactly a group's symmetry", "D6h")
    _group_and_space(structural, nargs="?")
    structural.add_argument(
        "--set", type=int, metavar="ORDER", help="give a set of tensors up to this order"
    )

    classes = _command(
        commands, "classes", "the classes that a space's tensors can have", "elasticity"
    )
    classes.add_argument("space", metavar="SPACE", type=str.strip, help=_SPACE)
    _degree(classes)
    _output(classes, "text", "csv", "latex")

    table = _command(
        commands, "table", "the counts for many groups and spaces", "V2 V4 -g curie -3m"
    )
    table.add_argument("spaces", metavar="SPACE", nargs="+", type=str.strip, help=_SPACE)
    table.add_argument(
        "-g",
        "--groups",
        nargs="+",
        metavar="GROUP",
        type=str.strip,
        help="names, or the lists crystallographic (the default), curie, mechanics and planar",
    )
    _degree(table)
    table.add_argument("--jobs", type=int, default=1, metavar="N", help="processes to use")
    _output(table, "text", "csv", "latex")

    _command(commands, "groups", "the names of groups", "")
    return parser


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    # A leading blank keeps argparse from taking -3m or -ij=ji for an option.
    is_name = re.compile(r"-(\d|\(|∞|\\|inf|oo|\w{2,}[-+=])").match
    return _parser().parse_args([f" {word}" if is_name(word) else word for word in arguments])
