"""The SPEED paper's table of probes against downstream cleaning, and its pictures of embeddings."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmark.papers.speed.text_tables import write_texts
from benchmark.report.palette import pipeline_looks
from benchmark.report.plots.style import INK, legend_items, new_figure, short, styled
from benchmark.report.plots.training import save_figure
from benchmark.report.tables import write_csv

_CAPTION = (
    "Accuracy on the final subjects of each fold: mean (SD) over the folds. Folds share subjects, so the SD is no "
    "standard error. Majority: the accuracy of always naming the largest class."
)


def write_probe_table(cells: pd.DataFrame, stem: Path) -> str:
    """`cells` has dataset, setting, pipeline, mean, sd, folds and majority. Returns the table as Markdown."""
    pipelines = list(dict.fromkeys(cells["pipeline"]))
    lines = list(dict.fromkeys(zip(cells["dataset"], cells["setting"], strict=True)))
    found = cells.set_index(["dataset", "setting", "pipeline"]).to_dict("index")
    grid = [[found.get((*line, pipeline)) for pipeline in pipelines] for line in lines]
    names = [", ".join(filter(None, line)) for line in lines]
    header = ["Dataset, setting", *pipelines, "Majority"]
    rows = [
        [name, *map(_cell_text, row), f"{next(filter(None, row))['majority']:.2f}"]
        for name, row in zip(names, grid, strict=True)
    ]
    write_csv(cells, stem.with_suffix(".csv"))
    _plot_table(grid, names, pipelines, stem)
    return write_texts(_CAPTION, header, rows, stem)


def _cell_text(cell: Mapping[str, float] | None) -> str:
    if cell is None:
        return "-"
    return f"{cell['mean']:.2f}" + (f" ({cell['sd']:.2f})" if cell["folds"] > 1 else "")


def _plot_table(grid: list[list[Any]], names: list[str], pipelines: list[str], stem: Path) -> None:
    gains = np.array([[cell["mean"] - cell["majority"] if cell else np.nan for cell in row] for row in grid])
    reach = max(0.1, np.nanmax(np.abs(gains)))
    with styled():
        figure = new_figure(3.4 + 1.15 * len(pipelines), 0.9 + 0.45 * max(len(names), 3), "Probes", _CAPTION)
        axes = figure.subplots()
        image = axes.imshow(gains, cmap="RdBu", vmin=-reach, vmax=reach, aspect="auto")
        for (row, column), gain in np.ndenumerate(gains):
            colour = "white" if abs(gain) > 0.6 * reach else INK
            axes.text(column, row, _cell_text(grid[row][column]), ha="center", va="center", color=colour)
        axes.set_xticks(range(len(pipelines)), [short(name).replace(" (", "\n(") for name in pipelines])
        axes.set_yticks(range(len(names)), [name.replace(", ", ",\n", 1) for name in names])
        axes.tick_params(length=0, labeltop=True, labelbottom=False)
        axes.spines[:].set_visible(False)
        figure.colorbar(image, label="Accuracy − majority")
        save_figure(figure, stem)


@dataclass(frozen=True)
class Projection:
    points: NDArray[np.float64]
    """(trials, 2)."""
    labels: NDArray[np.str_]
    fisher: float
    """Of the embeddings themselves."""
    fisher_plane: float
    """Of `points`."""
    fisher_chance: float


def plot_embeddings(panels: Mapping[tuple[str, str], Projection], dataset: str, method: str, stem: Path) -> None:
    """One panel for each (setting, pipeline)."""
    settings, pipelines = (list(dict.fromkeys(names)) for names in zip(*panels, strict=True))
    looks = pipeline_looks(sorted({str(label) for panel in panels.values() for label in panel.labels}))
    caption = (
        f"{method} of each trial's embedding, fitted without labels. Fisher score: variance between the classes over "
        f"variance within them, in the embedding and in this plane. Random labels give about "
        f"{next(iter(panels.values())).fisher_chance:.4f}."
    )
    with styled():
        figure = new_figure(1.3 + 2.4 * len(pipelines), 0.2 + 2.3 * len(settings), f"Embeddings of {dataset}", caption)
        grid = figure.subplots(len(settings), len(pipelines), squeeze=False)
        for (row, column), axes in np.ndenumerate(grid):
            axes.set(xticks=[], yticks=[], ylabel=short(settings[row]) * (column == 0))
            axes.set_title(short(pipelines[column]) * (row == 0))
            if panel := panels.get((settings[row], pipelines[column])):
                order = np.random.default_rng(0).permutation(len(panel.labels))  # so that no class hides another
                colours = [looks[label][0] for label in panel.labels[order]]
                axes.scatter(*panel.points[order].T, c=colours, s=7, linewidths=0, alpha=0.8)
                axes.set_xlabel(f"Fisher {panel.fisher:.4f}, in the plane {panel.fisher_plane:.4f}", size=8)
        dots = {name: (look[0], "o", "circle") for name, look in looks.items()}
        grid[0, -1].legend(*legend_items(dots), loc="upper left", bbox_to_anchor=(1.01, 1))
        save_figure(figure, stem)
