"""The order of the pipelines, and which differences are shown."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from benchmark.report import wording
from benchmark.report.plots import style
from benchmark.report.sentences import pairs_by_name
from benchmark.report.view import View
from benchmark.statistics.pairs import EQUIVALENT

BETTER, WORSE, OPEN, SAME = "#2166ac", "#f4c7a8", "#f0f0f0", "#b8e0c8"
_MOST_WITH_NUMBERS = 14


def ranking_plot(view: View) -> Figure:
    entry, order = view.entry, view.entry["ranking"]
    effects = entry["relative_effects"] if len(order) > 1 else {}
    cell = 0.5 if len(order) <= _MOST_WITH_NUMBERS else 0.22
    names, matrix = style.name_width(order), max(cell * len(order), 1.5)
    figure = style.new_figure(
        names + 3 + matrix,
        len(order) * min(cell, 0.34) + 0.5 + max(0.4, 0.7 * names),
        wording.title(entry),
        _caption(view),
    )
    panels = figure.subplots(1, 2, width_ratios=[2.6, matrix]) if len(order) > 1 else [figure.subplots()]
    for row, level in enumerate(order):
        value, (colour, marker, _) = effects.get(level, entry["summary"][level]["mean"]), view.look(level)
        if effects:
            panels[0].plot([0.5, value], [row, row], color=colour, linewidth=1.5)
        panels[0].plot(value, row, marker, color=colour, markersize=7)
    if effects:
        panels[0].axvline(0.5, color="#777777", linewidth=0.8, zorder=0)
    style.name_rows(panels[0], order)
    panels[0].set_xlabel("Relative effect" if effects else f"Mean {wording.metric_name(entry)}")
    panels[0].locator_params(axis="x", nbins=5)
    panels[0].margins(x=0.1)
    panels[0].grid()
    if len(order) > 1:
        _draw_matrix(panels[1], view)
    return figure


def _caption(view: View) -> str:
    entry = view.entry
    if not entry["pairs"]:
        return "One pipeline: there is nothing to compare."
    parts = ["Blue (+): the row is better than the column. Orange (−): worse. Grey: undecided."]
    if len(entry["levels"]) <= _MOST_WITH_NUMBERS:
        parts = ["Blue: the row is better than the column. Orange: worse. Grey: undecided."]
        parts.append("Numbers: mean difference in score.")
    if entry["margin"]:
        parts.insert(1, f"Green (=): equivalent within {entry['margin']:g}.")
    if any(pair["p_verdict"] is None for pair in entry["pairs"]):
        parts.append("?: not enough data, or not testable.")
    return " ".join([*parts, f"{wording.rule(entry)}, p < {entry['alpha']:g}."])


def _draw_matrix(axes: Axes, view: View) -> None:
    order, pairs = view.entry["ranking"], pairs_by_name(view.entry)
    fills = np.ones((len(order), len(order), 3))
    signs: dict[str, list[tuple[int, int]]] = {"+": [], "_": []}
    for (first, second), pair in pairs.items():
        row, column, wins = order.index(first), order.index(second), pair["better"] == first
        fills[row, column] = to_rgb(OPEN if pair["better"] is None else BETTER if wins else WORSE)
        if pair["p_verdict"] is None:
            axes.text(column, row, "?", ha="center", va="center", size=7.5)
        elif pair["verdict"] == EQUIVALENT:
            fills[row, column] = to_rgb(SAME)
            axes.text(column, row, "=", ha="center", va="center", size=7.5)
        elif len(order) <= _MOST_WITH_NUMBERS:
            text = wording.number(pair["difference"] * (1 if pair["a"] == first else -1) + 0.0, "+")
            axes.text(column, row, text, ha="center", va="center", size=7, color="white" if wins else style.INK)
        elif pair["better"] is not None:
            signs["+" if wins else "_"].append((column, row))
    edges = np.arange(len(order) + 1) - 0.5
    axes.pcolormesh(edges, edges, fills, edgecolors="white", linewidth=1)
    for marker, cells in signs.items():
        if cells:
            colour = "white" if marker == "+" else style.INK
            axes.plot(*zip(*cells, strict=True), marker, color=colour, markersize=5, markeredgewidth=0.8)
    axes.set_xticks(range(len(order)), map(style.short, order), rotation=45, ha="right", rotation_mode="anchor")
    axes.set(yticks=[], ylim=(len(order) - 0.5, -0.5))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
