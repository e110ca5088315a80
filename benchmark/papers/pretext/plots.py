"""Figures that compare pre-trainings."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benchmark.papers.pretext.arms import Comparison
from benchmark.report.plots.style import INK, colours, new_figure, short, styled
from benchmark.report.plots.training import save_figure
from benchmark.statistics.convergence import stars

FIGURES = ("boxes", "regression", "curves")
_EOC, _LOSS = "Epoch of convergence", "Minimum validation loss"


def plot_comparison(comparison: Comparison, subject: str, folder: Path) -> list[str]:
    """Returns the names of the figures. Single runs have no spread to show, and get only their curves."""
    repeated = any(len(comparison.arms[arm]) > 1 for arm in comparison.networks)
    drawers = dict(zip(FIGURES, (_boxes, _regression, _curves), strict=True)) if repeated else {"curves": _curves}
    with styled():
        for name, draw in drawers.items():
            save_figure(draw(comparison, subject, colours(comparison.runs["arm"].unique())), folder / name)
    return list(drawers)


def _boxes(comparison: Comparison, subject: str, colour: dict[str, str]) -> Figure:
    arms = comparison.networks
    caption = (
        "A dot is a run. Welch tests, uncorrected and in brackets after Holm's correction: * p < 0.05, ** 0.01, "
        "*** 0.001, **** 0.0001. Runs reuse the same recordings and are not independent subjects."
    )
    figure = new_figure(max(6.5, 1.3 * len(arms)), 6.4, subject, caption)
    for axes, measure, label in zip(figure.subplots(2), ("eoc", "validation_loss"), (_EOC, _LOSS), strict=True):
        values = [comparison.arms[arm][measure].to_numpy(float) for arm in arms]
        boxes = axes.boxplot(
            values, positions=range(len(arms)), patch_artist=True, showfliers=False, medianprops={"color": INK}
        )
        for position, (arm, box, own) in enumerate(zip(arms, boxes["boxes"], values, strict=True)):
            box.set_facecolor((colour[arm], 0.3))
            axes.plot(position + np.linspace(-0.15, 0.15, len(own)), own, "o", markersize=3, color=colour[arm])
        axes.set_xticks(range(len(arms)), [short(arm) for arm in arms])
        axes.set_ylabel(label)
        axes.grid(axis="y")
        _mark_significance(axes, comparison.tests[comparison.tests["measure"] == measure], arms)
    return figure


def _mark_significance(axes: Axes, tests: pd.DataFrame, arms: list[str]) -> None:
    bottom, top = axes.get_ylim()
    axes.set_yticks([tick for tick in axes.get_yticks() if bottom <= tick <= top])  # the brackets are not values
    rise = 0.085 * (top - bottom)
    shown = [test for test in tests.itertuples() if test.p < 0.05 and test.first in arms]
    shown.sort(key=lambda test: abs(arms.index(test.first) - arms.index(test.second)))
    for level, test in enumerate(shown):
        left, right, height = arms.index(test.first), arms.index(test.second), top + (level + 0.3) * rise
        axes.plot([left, left, right, right], height - rise * np.array([0.2, 0, 0, 0.2]), color=INK, linewidth=0.7)
        text = f"{stars(test.p)} ({stars(test.p_holm) or 'n.s.'})"
        axes.text((left + right) / 2, height, text, ha="center", va="bottom", size=7)
    axes.set_ylim(bottom, top + (len(shown) + 0.3) * rise)


def _regression(comparison: Comparison, subject: str, colour: dict[str, str]) -> Figure:
    figure = new_figure(7.5, 3.8, subject, "A dot is a run; the lines are least-squares fits.")
    axes = figure.subplots()
    for arm in comparison.networks:
        runs, label = comparison.arms[arm], f" {short(arm)}"
        if arm in comparison.regressions.index:
            slope, intercept, r2 = comparison.regressions.loc[arm]
            ends = np.array([runs["eoc"].min(), runs["eoc"].max()])
            axes.plot(ends, intercept + slope * ends, color=colour[arm])
            label += f", R² = {r2:.2f}"
        axes.plot(runs["eoc"], runs["validation_loss"], "o", markersize=4, color=colour[arm], label=label)
    axes.set(xlabel=_EOC, ylabel=_LOSS)
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure


def _curves(comparison: Comparison, subject: str, colour: dict[str, str]) -> Figure:
    caption = "Training on the labels: means over the runs, up to the epoch at which the first of them stopped."
    figure = new_figure(10, 3.2, subject, caption)
    labels = {"loss": "Validation loss", "accuracy": "Validation accuracy", "auc": "Validation AUC"}
    for axes, (measure, label) in zip(figure.subplots(1, 3), labels.items(), strict=True):
        for arm in comparison.networks:
            curves = [own for own in comparison.arms[arm]["curves"] if measure in own]
            if curves:
                epochs = min((own["epoch"] for own in curves), key=len)
                mean = np.mean([own[measure][: len(epochs)] for own in curves], axis=0)
                axes.plot(epochs, mean, ".-", markersize=3, color=colour[arm], label=f" {short(arm)}")
        axes.set(xlabel="Epoch", ylabel=label)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y")
    axes.legend(*figure.axes[0].get_legend_handles_labels(), loc="upper left", bbox_to_anchor=(1.01, 1))
    return figure
