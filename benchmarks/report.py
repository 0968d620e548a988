"""The measured tables and the scaling plot, as files that the manual includes."""

import csv
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "docs" / "benchmark"


def _plot_scaling(rows: list[list]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 2.8), layout="constrained")
    for ax, column in zip(figure.subplots(1, 2), (2, 3)):
        for start, name in (("``V", "V10 to V14"), ("``[", "[(V2)9] to [(V2)16]")):
            own = [row for row in rows[1:] if row[0].startswith(start)]
            ax.semilogx([row[1] for row in own], [row[column] for row in own], "o-", label=name)
        ax.set(xlabel="independent components", ylabel=rows[0][column], ylim=(0, None))
        ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    figure.savefig(FOLDER / "scaling.png", dpi=110)


def write_report(section: str, rows: list[list]) -> None:
    FOLDER.mkdir(exist_ok=True)
    with open(FOLDER / f"{section}.csv", "w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)
    if section == "scaling":
        _plot_scaling(rows)
