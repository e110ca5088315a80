"""A few seconds of a dataset's signal with its events, and its spectrum."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmark.datasets.preview import Preview
from benchmark.report.plots.style import INK, colours, name_rows, new_figure, short, styled

_MOST_TRACES = 32


def signal_figure(seen: Preview) -> Figure:
    """Channels are drawn around their own median, all to one scale."""
    rows = np.unique(np.linspace(0, len(seen.channels) - 1, _MOST_TRACES).round().astype(int))
    centred = np.ma.masked_invalid(seen.microvolts[rows])
    centred = (centred - np.ma.median(centred, axis=1, keepdims=True)).filled(np.nan)
    spreads = np.ma.masked_invalid(centred).std(axis=1).filled(0)
    usual, large = np.percentile(spreads[spreads > 0], [50, 90]) if spreads.any() else (1, 1)
    step = float(f"{max(6 * usual, 4 * large):.1g}")
    caption = f"As read, with no filter. Neighbouring channels are {step:g} µV apart."
    caption += f" {len(rows)} of the {len(seen.channels)} channels are traced." * (len(rows) < len(seen.channels))
    caption += " The first trials are laid end to end." * seen.is_cut
    with styled():
        figure = new_figure(11, max(3.0, 1 + 0.2 * len(rows)), seen.title, caption)
        traces, spectrum = figure.subplots(1, 2, width_ratios=(5, 2))
        traces.plot(seen.times, np.arange(len(rows)) - centred.T / step, color=INK, linewidth=0.4)
        name_rows(traces, [seen.channels[row] for row in rows])
        traces.set(xlim=seen.times[[0, -1]], ylim=(len(rows), -1), xlabel="Time (s)")
        _draw_events(traces, seen.events)
        _draw_spectrum(spectrum, seen)
    return figure


def _draw_events(axes: Axes, events: list[tuple[float, str]]) -> None:
    palette = colours({name for _, name in events})
    lines = {name: axes.axvline(time, color=palette[name], linewidth=1.2) for time, name in events}
    names = sorted(lines)
    labels = [f" {short(name)}" for name in names]  # Matplotlib hides a label that starts with "_"
    axes.legend([lines[name] for name in names], labels, loc="lower left", bbox_to_anchor=(0, 1), ncols=6)


def _draw_spectrum(axes: Axes, seen: Preview) -> None:
    live = seen.power[np.all(seen.power[:, 1:] > 0, axis=1), 1:]  # a flat channel has no logarithm
    axes.set(xlabel="Frequency (Hz)", ylabel="Power (µV²/Hz)", xlim=(0, min(seen.frequencies[-1], 130) or 1))
    if live.size:
        axes.semilogy(seen.frequencies[1:], live.T, color="#bbbbbb", linewidth=0.5)
        (median,) = axes.semilogy(seen.frequencies[1:], np.median(live, axis=0), color=INK, linewidth=1.2)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.tick_params(axis="y", which="minor", labelleft=False)
        axes.legend([median], ["Median of the channels"], loc="lower left", bbox_to_anchor=(0, 1))
