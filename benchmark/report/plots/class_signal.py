"""A dataset's own signal: class averages, spectra, the class difference on the scalp, and spatial patterns."""

import textwrap
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmark.datasets.channels import channel_key
from benchmark.ordering import natural_order
from benchmark.report import wording
from benchmark.report.plots.style import colours, name_rows, new_figure, short

Signal = dict[str, Any]
"""One entry of `Provenance.signals`."""

_FEWEST_ON_A_MAP = 4
_HEAD = (0, 0.015, 0, 0.095)  # centre and radius in metres; the centre lies in front of the ears
_MOST_PIPELINES = 6
_DECIBELS_SHOWN = 35  # below the peak; beyond it lies only what the filter took away


def signal_title(signal: Signal) -> str:
    swept = "".join(f", {key} = {value}" for key, value in signal["sweep"].items())
    return f"{wording.SIMULATED}: " * signal["simulated"] + f"{signal['dataset']} ({signal['paradigm']}{swept})"


def signal_plot(signal: Signal) -> Figure:
    is_wave, timed = signal["family"] in ("p300", "ssvep", "cvep"), signal["has_rate"]
    caption = (
        f"Mean of {wording.counted(len(signal['subjects']), 'subject')}, from the trials as the pipelines got them"
        f"{', with the bands of the filter bank added up' * signal['bank']}. The curves are from the channels "
        f"where the classes differ most, which flatters the difference.{_placing(signal, signal['channels'])}"
    )
    figure = new_figure(10, 4.4, signal_title(signal), caption)
    grid = figure.add_gridspec(len(signal["shown"]), 3, width_ratios=[1, 1, 0.95])
    hertz, level = np.array(signal["frequencies"]), np.mean(signal["spectra"], axis=(0, 1))
    # The taper leaks a little into the first bin, so a bin counts only if the next one does too.
    loud = level > level.max() - _DECIBELS_SHOWN + 15 * (signal["family"] == "ssvep")
    audible = np.flatnonzero(loud & np.append(loud[1:], True) | (level == level.max()))
    band, looks = slice(audible[0], audible[-1] + 1), _class_colours(signal["classes"])
    for row, channel in enumerate(signal["shown"]):
        course, spectrum = (figure.add_subplot(grid[row, column]) for column in (0, 1))
        for name, colour in looks.items():
            at, style = signal["classes"].index(name), {"color": colour, "linewidth": 1.3 if len(looks) < 7 else 0.8}
            course.plot(signal["times"], signal["averages"][row][at], **style)
            spectrum.plot(hertz[band], signal["spectra"][row][at][band], **style)
        course.set(
            title=f"{short(channel)}: class averages", ylabel="Mean (µV)" if is_wave else "Root mean square (µV)"
        )
        spectrum.set(title=f"{short(channel)}: spectra", ylabel="Power (dB of 1 µV²/Hz)" if timed else "Power (dB)")
    course.set_xlabel("Time from the event (s)" if timed else "Sample")
    spectrum.set_xlabel("Frequency (Hz)" if timed else "Cycles a sample")
    side = grid[:, 2].subgridspec(2, 1, height_ratios=[3, 1 if len(looks) < 13 else 2])
    scalp, key = figure.add_subplot(side[0]), figure.add_subplot(side[1])
    title, unit = _difference_label(signal)
    if image := _draw_map(scalp, signal, signal["channels"], signal["difference"], signal["shown"]):
        figure.colorbar(image, ax=scalp, shrink=0.7, label=unit)
    else:
        scalp.set_xlabel(unit)
    scalp.set_title(textwrap.fill(title, 26), size=9)
    names = [f" {short(name)}" for name in looks]  # Matplotlib hides a label that starts with "_"
    key.legend(
        course.lines,
        names,
        loc="center",
        ncols=min(5, -(-len(names) // 4)),
        fontsize=7,
        handlelength=1,
        columnspacing=0.8,
        handletextpad=0.2,
    )
    key.set_axis_off()
    return figure


def patterns_plot(signal: Signal) -> Figure | None:
    found = [one for one in signal["patterns"] if one["maps"]]
    if not (rows := found[:_MOST_PIPELINES]):
        return None
    caption = (
        f"Fitted on all trials of subject {rows[0]['subject']} for this picture alone, without a grid search. "
        "A pattern shows where a component reaches the scalp; its sign and size mean nothing."
        + f" {len(found) - len(rows)} more pipelines are not shown." * (len(found) > len(rows))
        + _placing(signal, rows[0]["channels"])
    )
    columns = max(len(one["maps"]) for one in rows)
    figure = new_figure(max(7, 1.6 * columns + 0.4), 1.7 * len(rows), f"{signal_title(signal)}: patterns", caption)
    for one, panels in zip(rows, figure.subplots(len(rows), columns, squeeze=False), strict=True):
        for axes, (name, weights) in zip(panels, one["maps"].items(), strict=False):
            _draw_map(axes, signal, one["channels"], weights, signed=True)
            axes.set_title(short(name), size=8)
        for axes in panels[len(one["maps"]) :]:
            axes.set_axis_off()
        panels[0].set_ylabel(short(one["pipeline"]), size=8)
    return figure


def _class_colours(classes: list[str]) -> dict[str, Any]:
    try:
        ordered = sorted(classes, key=float)
    except ValueError:
        ordered = sorted(classes, key=natural_order)
    if len(classes) < 7:
        return {name: colours(classes)[name] for name in ordered}
    return dict(zip(ordered, mpl.colormaps["turbo"](np.linspace(0.05, 0.95, len(classes))), strict=True))


def _difference_label(signal: Signal) -> tuple[str, str]:
    classes = list(map(short, signal["classes"]))
    if signal["family"] == "ssvep":
        return "Peak of a class over the rest", "dB"
    title = f"{classes[1]} − {classes[0]}" if len(classes) == 2 else "Standard deviation of the classes"
    if signal["moment"] is None:
        return title, "Power (dB)"
    return f"{title} at {signal['moment']:.3g}{' s' * signal['has_rate']}", "µV"


@cache
def _standard_places() -> dict[str, Any]:
    import mne

    montage = mne.channels.make_standard_montage("colin27_1005")
    info = mne.create_info(montage.ch_names, 1.0, "eeg").set_montage(montage, verbose="error")
    return {channel_key(one["ch_name"]): one["loc"][:3] for one in info["chs"]}


def _places(signal: Signal, channels: list[str]) -> tuple[dict[str, Any], bool]:
    """The channels that can stand on a map, and whether the recording itself gave their positions."""
    own = {name: signal["positions"][name] for name in channels if name in signal["positions"]}
    places = own or {
        name: _standard_places()[key] for name in channels if (key := channel_key(name)) in _standard_places()
    }
    # A map shows only the direction from the head's centre, and MNE refuses two electrodes in one.
    outwards = (np.subtract(place, _HEAD[:3]) for place in places.values())
    apart = len({tuple(np.round(way / (np.linalg.norm(way) or 1), 4)) for way in outwards}) == len(places)
    return places if apart and len(places) >= _FEWEST_ON_A_MAP else {}, bool(own)


def _placing(signal: Signal, channels: list[str]) -> str:
    places, own = _places(signal, channels)
    if not places:
        return f" A scalp map needs {_FEWEST_ON_A_MAP} channels with positions or 10-05 names, so bars stand for it."
    absent = [name for name in channels if name not in places]
    lacking = f" {wording.listing(absent, 4)} could not be placed." * bool(absent)
    return " Electrodes stand at the 10-05 positions of their names." * (not own) + lacking


def _draw_map(
    axes: Axes, signal: Signal, channels: list[str], values: list[float], marked: Any = (), signed: bool = False
) -> Any:
    """Returns the image of the scalp, or None if it drew bars."""
    import mne

    by_name, (places, _) = dict(zip(channels, values, strict=True)), _places(signal, channels)
    if not places:
        largest = sorted(channels, key=lambda name: -abs(by_name[name]))[: 8 if signed else 16]
        names = [name for name in channels if name in largest]
        axes.barh(range(len(names)), [by_name[name] for name in names], color="#777777")
        name_rows(axes, names)
        return None
    info = mne.create_info(list(places), 1.0, "eeg")
    for one in info["chs"]:
        one["loc"][:3] = places[one["ch_name"]]
    data = np.array([by_name[name] for name in places])
    signed, reach = signed or (len(signal["classes"]) == 2 and signal["family"] != "ssvep"), np.abs(data).max() or 1
    with mne.use_log_level("error"):
        return mne.viz.plot_topomap(
            data,
            info,
            axes=axes,
            show=False,
            contours=0,
            sphere=_HEAD,
            extrapolate="head" if np.ptp([*places.values()], axis=0)[:2].min() > 0.11 else "local",
            cmap="RdBu_r" if signed else "Reds",
            vlim=(-reach if signed else 0, reach),
            mask=np.isin(list(places), marked) if marked else None,
            mask_params={"markersize": 5, "markeredgewidth": 0.8},
        )[0]
