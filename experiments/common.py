"""What the scripts share: their options, their tables and their charts."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure


def parser(description: str | None, name: str) -> argparse.ArgumentParser:
    made = argparse.ArgumentParser(description=description)
    made.add_argument("--quick", action="store_true", help="a small run that only shows that the script works")
    made.add_argument("--out", type=Path, default=Path("results") / name, help="where the results go")
    made.add_argument("--jobs", type=int, default=-1, help="processes; -1 is all cores")
    return made


def publish(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, and keep it at ``path``."""
    lines = [header, ["---"] * len(header), *rows]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    print(f"{path}\n\n{text}", flush=True)


def draw_bars(
    path: Path, labels: Sequence[str], panels: Mapping[str, Mapping[str, Sequence[float]]], axis: str
) -> None:
    """Keep a chart of horizontal bars at ``path``. Each panel has series by name, with a value for each label."""
    count = len(next(iter(panels.values())))
    figure = Figure((3.5 + 2.2 * max(len(panels), 2), 1.2 + len(labels) * (0.1 + 0.14 * count)), layout="constrained")
    for axes, (title, series) in zip(
        np.ravel(figure.subplots(1, len(panels), sharey=True)), panels.items(), strict=True
    ):
        for index, (name, values) in enumerate(series.items()):
            places = np.arange(len(labels)) + 0.8 * (index - (count - 1) / 2) / count
            bars = axes.barh(places, values, 0.8 / count, label=name, color=("#0072b2", "#e69f00", "#999999")[index])
            axes.bar_label(
                bars,
                [f"{value:z.{0 if value >= 10 else 1 if value >= 1 else 2}f}" for value in values],
                padding=2,
                fontsize=8,
            )
        axes.set(
            title=title, xlabel=axis, yticks=range(len(labels)), yticklabels=labels, ylim=(len(labels) - 0.5, -0.5)
        )
        axes.margins(x=0.15)
        axes.spines[["top", "right"]].set_visible(False)
    if count > 1:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=count, frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": path.name}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
