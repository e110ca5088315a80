"""The critical-difference diagram (Demšar 2006), with bars from the verdicts, as Benavoli et al. (2016) advise."""

import math

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmark.report import wording
from benchmark.report.plots import style
from benchmark.report.sentences import pairs_by_name
from benchmark.report.view import View


def critical_difference_plot(view: View) -> Figure | None:
    entry, test = view.entry, view.entry["friedman"]
    if test is None:
        return None
    order = sorted(test["mean_ranks"], key=test["mean_ranks"].get)
    ranks, count = [test["mean_ranks"][level] for level in order], len(order)
    apart = {names for names, pair in pairs_by_name(entry).items() if pair["better"]}
    bars = [(ranks[first], ranks[last]) for first, last in joined(order, apart)]
    half, first_row = math.ceil(count / 2), 0.9 + 0.4 * len(bars)
    caption = f"Mean ranks over {test['n_blocks']} {test['blocks']}. "
    caption += f"A bar joins neighbours of which none is shown to be better. {wording.rule(entry)}."
    width = 4.5 + 2 * (style.name_width(order) + 0.5)
    figure = style.new_figure(width, 0.7 + 0.22 * (first_row + half), wording.title(entry), caption)
    axes, overhang = figure.subplots(), 0.03 * count
    for index, (level, rank) in enumerate(zip(order, ranks, strict=True)):
        left = index < half
        depth, edge = first_row + (index if left else count - 1 - index), 1 - overhang if left else count + overhang
        axes.plot([rank, rank, edge], [0, depth, depth], color=view.look(level)[0], linewidth=1.2, clip_on=False)
        text = f"{style.short(level)} ({rank:.2f}) " if left else f" ({rank:.2f}) {style.short(level)}"
        axes.text(edge, depth, text, ha="right" if left else "left", va="center", size=8.5)
    for index, (low, high) in enumerate(bars):
        axes.plot([low, high], [0.5 + 0.4 * index] * 2, color=style.INK, lw=2.5, solid_capstyle="round", clip_on=False)
    axes.set(xlim=(1, count), ylim=(first_row + half - 0.5, 0), yticks=[], xlabel="Mean rank (1 is best)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set(ticks_position="top", label_position="top")
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    return figure


def joined(order: list[str], apart: set[tuple[str, str]]) -> list[tuple[int, int]]:
    """The first and last place of the longest runs of `order` that hold no pair from `apart`."""
    runs, end = [], 0
    for start in range(len(order)):
        reached = end = max(start, end)
        while end + 1 < len(order) and not any((name, order[end + 1]) in apart for name in order[start : end + 1]):
            end += 1
        if end > reached:
            runs.append((start, end))
    return runs
