"""Loss and accuracy in the course of training."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from matplotlib.lines import Line2D

from benchmark.report.palette import pipeline_looks
from benchmark.report.plots.style import INK, legend_items, new_figure, save_figure, short, styled


def plot_curves(
    records: Mapping[str, Mapping[str, Any]], stem: Path, title: str = "Training", accuracy: str = "Accuracy"
) -> None:
    """Each record is a `History.record()`, with the level of `chance` if that is known."""
    looks = pipeline_looks(records)
    chances = {record["chance"] for record in records.values() if "chance" in record}
    caption = "Solid: validation, from before the first update. Dashed: training. The mark is the point that was kept."
    with styled():
        figure = new_figure(8.5, 3.2, title, caption + " Dotted: chance." * bool(chances))
        for axes, measure, label in zip(figure.subplots(1, 2), ("loss", "accuracy"), ("Loss", accuracy), strict=True):
            for name, record in records.items():
                (colour, marker, _), curves = looks[name], record["curves"]
                axes.plot(curves["epoch"], curves[f"train_{measure}"], color=colour, linestyle="--", linewidth=0.8)
                if measure in curves:
                    axes.plot([0, *curves["epoch"]], [record["start"][measure], *curves[measure]], color=colour)
                    axes.plot(record["best_epoch"], record["best"][measure], color=colour, marker=marker)
            axes.set(xlabel="Epoch", ylabel=label, xlim=(0, None))
            axes.grid(axis="y")
        for chance in chances:
            axes.add_line(Line2D(axes.get_xlim(), [chance, chance], color=INK, linestyle=":", linewidth=0.8))
        axes.set_ylim(0, 1)
        if len(records) > 1:
            handles = legend_items(looks)[0]
            axes.legend(handles, [f" {short(name)}" for name in records], loc="upper left", bbox_to_anchor=(1.01, 1))
        save_figure(figure, stem)
