"""The score against a swept key."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from benchmark.report import layout, wording
from benchmark.report.palette import Look
from benchmark.report.plots import style
from benchmark.report.transfer import twin_of
from benchmark.report.wording import Entry
from benchmark.statistics.groups import as_number


def curve_plot(entries: list[Entry], looks: dict[str, Look]) -> Figure:
    """One panel per dataset, as a mean over datasets would jump wherever one of them lacks a value."""
    first, levels = entries[0], layout.curve_levels(entries)
    datasets = list(dict.fromkeys(name for entry in entries for name in entry["datasets"]))
    names, is_calibration = [entry["pipeline"] for entry in entries], first.get("target", {}).get("is_swept", False)
    twins = {name: twin for name in names if (twin := twin_of(name)) in names and twin}
    shown = {name: looks[name] for name in names if name not in twins}
    rows, columns = style.grid_shape(len(datasets))
    height = max(2.6 * rows, 3.6)
    legend_columns = math.ceil(len(shown) * 0.21 / height)
    figure = style.new_figure(
        max(2.9 * columns, 4.8) + legend_columns * (0.6 + style.name_width(shown)),
        height,
        wording.title(first),
        f"Mean over subjects, with its {wording.confidence(first)}."
        + " Dashed: chance." * bool(first["course"])
        + " Dashed: the same pipeline trained on the target alone." * bool(twins),
    )
    by_trials = layout.by_trials(entries)
    named = not by_trials and None in map(as_number, levels)
    places = [float(index) for index in range(len(levels))] if named or by_trials else list(map(float, levels))
    panels = figure.subplots(rows, columns, squeeze=False, sharey=True)
    for axes in panels.ravel()[len(datasets) :]:
        axes.set_axis_off()
    for axes, dataset in zip(panels.ravel(), datasets, strict=False):
        for index, entry in enumerate(entries):
            shift = 0.5 * ((index + 0.5) / len(entries) - 0.5) if named else None
            look = shown[twins.get(entry["pipeline"], entry["pipeline"])]
            _draw_line(axes, entry, dataset, dict(zip(levels, places, strict=True)), look, shift)
        if is_calibration:
            axes.set_xscale("symlog", linthresh=1, linscale=0.3)
            axes.set_xticks(places, levels)
            axes.xaxis.set_minor_locator(NullLocator())
            axes.set_xlim(min(places) - 0.2, 1.1 * max(places))
            for found in [(entry.get("calibration") or {}).get(dataset) for entry in entries][:1]:
                axes.axhline(found["target_score"] if found else np.nan, color="#777777", linestyle=":", linewidth=0.8)
        elif named:
            slant = {"rotation": 35, "ha": "right"} if len("".join(levels)) > 20 else {}
            axes.set_xticks(places, map(style.short, levels), **slant)
        elif first["course"]:
            for chance in {entry["course"]["chance"].get(dataset) for entry in entries} - {None}:
                axes.axhline(chance, color="#777777", linestyle="--", linewidth=0.8)
        elif 0 < 50 * axes.dataLim.x0 < axes.dataLim.x1:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_locator(NullLocator())
        axes.set(title=style.short(dataset), xlabel=layout.curve_label(entries))
        axes.grid()
    for axes in panels[:, 0]:
        axes.set_ylabel(wording.metric_name(first))
    figure.legend(*style.legend_items(shown), loc="outside right center", ncols=legend_columns)
    return figure


def _draw_line(
    axes: Axes, entry: Entry, dataset: str, places: dict[str, float], look: Look, shift: float | None
) -> None:
    """A line with a band; for values that are not numbers, and so have nothing between them, shifted points."""
    found = [(x, entry["summary"].get(level, {}).get("datasets", {}).get(dataset)) for level, x in places.items()]
    points = [(one.get("n_train", x), one["mean"], *(one["ci"] or (np.nan, np.nan))) for x, one in found if one]
    if not points:
        return
    x, mean, low, high = np.array(sorted(points)).T
    if shift is None:
        is_alone = twin_of(entry["pipeline"]) is not None
        axes.fill_between(x, low, high, color=look[0], alpha=0.05 if entry.get("target") else 0.15, linewidth=0)
        axes.plot(
            x,
            mean,
            "--" if is_alone else "-",
            marker=look[1],
            color=look[0],
            markersize=3.5,
            markevery=1 + len(x) // 30 * 3,
        )
    else:
        axes.vlines(x + shift, low, high, color=look[0], linewidth=1)
        axes.plot(x + shift, mean, look[1], color=look[0], markersize=4.5)
