"""One function for each command. Each imports only what it uses."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from contextlib import nullcontext

from symtens import api
from symtens.cli.output import chosen_format, emit
from symtens.errors import whole_number
from symtens.groups import catalogue


def dim(options: Namespace) -> None:
    print(api.dimension(api.group(options.group, d=options.d), options.space))


def basis(options: Namespace) -> None:
    from symtens.formats.text import basis_text
    from symtens.spaces.naming import Naming

    group = api.group(options.group, d=options.d)
    found = api.basis(group, options.space, method=options.method, backend=options.backend)
    print(basis_text(found, Naming.of(found.space, options.symbol), abridge=sys.stdout.isatty()))


def series(options: Namespace) -> None:
    from symtens.formats.series import series_text

    group = api.group(options.group, d=options.d)
    found = api.hilbert_series(
        group, options.space, algebra=options.algebra, covariant=options.covariant
    )
    print(series_text(found, options.terms))


def structural(options: Namespace) -> None:
    from symtens.formats.text import structural_text

    group = api.group(options.group, d=options.d)
    if options.set is None:
        print(structural_text(group, [api.structural_tensor(group, options.space)]))
    else:
        print(structural_text(group, api.structural_set(group, max_order=options.set)))


def classes(options: Namespace) -> None:
    from symtens.formats.tables import table_as

    space = api.space(options.space, d=3 if options.d is None else options.d)
    rows: list[list[object]] = [["class", "Hermann-Mauguin", "dimension"]]
    for G in api.symmetry_classes(space):
        rows.append([G.schoenflies, G.hermann_mauguin, api.dimension(G, space)])
    emit(options, table_as(rows, chosen_format(options), left=2))


def table(options: Namespace) -> None:
    from concurrent.futures import ProcessPoolExecutor

    from symtens.formats.tables import table_as

    words = options.groups or ["planar" if options.d == 2 else "crystallographic"]
    names = [name for word in words for name in catalogue.LISTS.get(word.lower(), [word])]
    found = [api.group(name, d=options.d or (2 if "planar" in words else None)) for name in names]
    jobs = whole_number("--jobs", options.jobs, 1)
    with (
        ProcessPoolExecutor(min(jobs, os.cpu_count() or 1))
        if jobs > 1
        else nullcontext() as executor
    ):
        counts = api.table(found, options.spaces, executor=executor)
    rows = [["group", *options.spaces], *([name, *row] for name, row in zip(names, counts))]
    emit(options, table_as(rows, chosen_format(options)))


def groups(options: Namespace) -> None:
    from symtens.formats.text import aligned_rows, wrapped

    sections = {
        "Crystallographic": (catalogue.CRYSTALLOGRAPHIC, 3),
        "Icosahedral": (catalogue.ICOSAHEDRAL, 3),
        "Curie": (catalogue.CURIE, 3),
        "In 2D, with -d 2": (catalogue.PLANAR, 2),
    }
    for title, (names, degree) in sections.items():
        rows = [["Schoenflies", "Hermann-Mauguin", "order", "axes of the Schoenflies name"]]
        for found in (api.group(name, d=degree) for name in names):
            order = str(found.order) if found.is_finite else "inf"
            rows.append(
                [f"{found.schoenflies}", f"{found.hermann_mauguin}", order, found.orientation]
            )
        print(f"{title}\n{aligned_rows(rows, left=4)}\n")
    mechanics = ", ".join(f"{word}={name}" for word, name in catalogue.MECHANICS.items())
    rows_of_tables = ", ".join(catalogue.TABLES["zheng"])
    for line in (
        "For any n and d: Cn, Cnv, Cnh, S2n, Dn, Dnd, Dnh, SO(d), O(d).",
        f"Mechanics: {mechanics}.",
        f"Tables of Patel et al.: karafillis:NAME and zheng:NAME, for {rows_of_tables}.",
        "A Hermann-Mauguin symbol sets its own frame: 2/m has its axis along y, and 112/m along z.",
    ):
        print(wrapped(line))
