"""The figures of the cleaning report."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator, PercentFormatter

from benchmark.cleaning.channels import positions, target_electrodes
from benchmark.cleaning.corpus.counts import CERTAINTY_BINS, CleaningCounts
from benchmark.cleaning.corpus.spectra import FREQUENCIES
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.cleaning.signals import Floats
from benchmark.cleaning.steps.iclabel import ARTIFACTS, CLASSES
from benchmark.cleaning.steps.interpolation import head_centre
from benchmark.report.plots.style import INK, new_figure

_BLUE, _ORANGE, _GREY = "#0072b2", "#d55e00", "#999999"
_WIDTH = 8.0


def figures(store: WindowStore, tally: CleaningCounts) -> Iterator[tuple[str, Figure]]:
    """Those that have something to show."""
    if tally.dropped:
        yield "dropped", _dropped(tally)
    if tally.kept:
        yield "channels", _channels(store, tally)
    if tally.certainties.any():
        yield "components", _components(tally, store.settings["ica_certainty"])
    if np.isfinite(tally.levels).any():
        yield "spectra", _spectra(tally)


def _dropped(tally: CleaningCounts) -> Figure:
    reasons, counts = zip(*tally.dropped.most_common(), strict=True)
    caption = (
        "OHA: samples of high amplitude. THV: time points of high variance. CHV: channels of high variance. "
        "BCR: bad channels. Each is a share of the window."
    )
    title = f"Why {sum(counts):,} of {tally.windows:,} windows were dropped"
    figure = new_figure(_WIDTH, 0.7 + 0.3 * len(reasons), title, caption)
    axes = figure.subplots()
    axes.bar_label(axes.barh(reasons, counts, height=0.7, color=_ORANGE), fmt="{:,.0f}", padding=3)
    axes.set(xlabel="Windows", ylim=(len(reasons) - 0.5, -0.5), xlim=(0, 1.1 * counts[0]))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _channels(store: WindowStore, tally: CleaningCounts) -> Figure:
    names = target_electrodes(store.channels)
    restored, absent = (np.array([n[name] for name in names]) / tally.kept for n in (tally.restored, tally.absent))
    verb = "set to zero" if store.settings["preset"] == "baseline" else "interpolated"
    title = f"How often each channel was {verb}, in {tally.kept:,} kept windows"
    figure = new_figure(_WIDTH, max(3.8, 0.15 * len(names)), title)
    scalp, bars = figure.subplots(1, 2, width_ratios=(1.25, 1))
    most = max(restored.max(), 0.05)
    _scalp_map(scalp, positions(names), store.channels, restored, most)
    order = np.argsort(-restored, kind="stable")
    labels = [store.channels[index] for index in order]
    bars.barh(labels, (restored - absent)[order], color=_ORANGE, label="bad")
    bars.barh(labels, absent[order], left=(restored - absent)[order], color=_GREY, label="not recorded")
    bars.set(xlabel="Kept windows", xlim=(0, 1.03 * most), ylim=(len(names) - 0.4, -0.6))
    bars.xaxis.set_major_formatter(PercentFormatter(1))
    bars.legend(loc="lower right")
    return figure


def _scalp_map(axes: Axes, points: Floats, labels: tuple[str, ...], shares: Floats, most: float) -> None:
    """Seen from above with the nose up. The distance from the centre is the angle from the vertex."""
    x, y, z = (points - head_centre(points)).T
    radius, angle = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    radius /= max(1.15 * radius.max(), np.pi / 2)
    across, forward = radius * np.cos(angle), radius * np.sin(angle)
    axes.add_patch(Circle((0, 0), 1, fill=False, edgecolor=INK))
    axes.plot([-0.1, 0, 0.1], [0.995, 1.11, 0.995], color=INK, linewidth=1)
    size = min(480, 14_000 / len(labels))
    dots = axes.scatter(across, forward, size, shares, cmap="Oranges", vmin=0, vmax=most, edgecolors=_GREY)
    for label, place, share in zip(labels, zip(across, forward, strict=True), shares, strict=True):
        ink = "white" if share > 0.6 * most else INK
        axes.text(*place, label, ha="center", va="center", size=0.35 * size**0.5, color=ink)
    axes.set(aspect=1, xlim=(-1.05, 1.05), ylim=(-1.05, 1.15))
    axes.set_axis_off()
    axes.figure.colorbar(dots, ax=axes, shrink=0.6, format=PercentFormatter(1))


def _components(tally: CleaningCounts, certainty: float) -> Figure:
    caption = f"A component is removed if its class is an artifact (orange) with a probability above {certainty:g}."
    figure = new_figure(_WIDTH, 4.0, "Independent components by ICLabel's class and certainty", caption)
    panels = figure.subplots(2, 4).ravel()
    panels[-1].set_axis_off()
    edges = np.linspace(0, 1, CERTAINTY_BINS + 1)
    for axes, name, counts in zip(panels, CLASSES, tally.certainties, strict=False):
        is_artifact = name in ARTIFACTS
        axes.stairs(counts, edges, fill=True, color=_ORANGE if is_artifact else _BLUE)
        fate = f"{tally.removed[name]:,} removed" if is_artifact else "all kept"
        axes.set(title=f"{name}\n{counts.sum():,}, {fate}", xlabel="Probability", xlim=(0, 1))
        axes.set_ylim(0, 1.05 * max(counts.max(), 1))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        if is_artifact:
            axes.axvline(certainty, color=INK, linestyle=":", linewidth=1)
    for axes in panels[::4]:
        axes.set_ylabel("Components")
    return figure


def _spectra(tally: CleaningCounts) -> Figure:
    caption = (
        "Mean in decibels over kept windows, of the target channels that were recorded. "
        "A change of reference shifts the whole curve."
    )
    figure = new_figure(_WIDTH, 3.0, "Spectrum before and after cleaning", caption)
    axes = figure.subplots()
    before, after = tally.levels
    axes.plot(FREQUENCIES, before, color=_GREY, label="before")
    axes.plot(FREQUENCIES, after, color=_BLUE, label="after")
    recorded = np.isfinite(before)
    # A stop band falls far enough to flatten all else.
    floor = min(np.nanpercentile(before, 10), np.nanmedian(after[recorded])) - 15
    axes.set(xlabel="Frequency (Hz)", ylabel="Power (dB above 1 µV²/Hz)", xlim=(0, FREQUENCIES[recorded][-1]))
    axes.set_ylim(floor, np.nanmax(tally.levels) + 3)
    axes.grid(axis="y")
    axes.legend()
    return figure
