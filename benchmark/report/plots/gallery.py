"""Which figures are written, and where."""

from typing import Any

from matplotlib.figure import Figure

from benchmark.report import layout, wording
from benchmark.report.files import ReportFolder, distinct_slugs
from benchmark.report.plots.class_signal import Signal, patterns_plot, signal_plot, signal_title
from benchmark.report.plots.critical_difference import critical_difference_plot
from benchmark.report.plots.curve import curve_plot
from benchmark.report.plots.fit_time import time_plot
from benchmark.report.plots.forest import forest_plot
from benchmark.report.plots.paired import paired_plot, write_pair_pages
from benchmark.report.plots.ranking import ranking_plot
from benchmark.report.plots.score import score_plot
from benchmark.report.plots.style import save_figure, styled
from benchmark.report.view import View

PLOTS = {
    "score": score_plot,
    "ranking": ranking_plot,
    "paired": paired_plot,
    "time": time_plot,
    "forest": forest_plot,
    "critical-difference": critical_difference_plot,
}


def write_plots(views: list[View], folder: ReportFolder) -> None:
    stats = [view.entry for view in views]
    shown, curves = [views[index] for index in layout.featured(stats)], layout.curves(stats)
    with styled():
        for view, name in zip(shown, distinct_slugs(wording.title(view.entry) for view in shown), strict=True):
            place = "plots" if len(shown) == 1 else f"plots/{name}"
            for kind, draw in PLOTS.items():
                if (figure := draw(view)) is not None:
                    _save(figure, folder, f"{place}/{kind}")
            if view.entry["pairs"]:
                with folder.file(f"{place}/pairs.pdf") as scratch:
                    write_pair_pages(view, scratch)
        keys = [entries[0]["factor"] for entries in curves]
        names = (
            f"curve-{key}" + (f"-{wording.title(entries[0])}" if keys.count(key) > 1 else "")
            for key, entries in zip(keys, curves, strict=True)
        )
        for entries, name in zip(curves, distinct_slugs(names), strict=True):
            _save(curve_plot(entries, views[0].looks), folder, f"plots/{name}")


def write_signal_plots(signals: list[Signal], folder: ReportFolder) -> list[dict[str, Any]]:
    """For the page: each dataset's `title`, its `pictures` as PNG, and `notes` on the patterns that failed."""
    plain = [(one["dataset"], one["classes"]) for one in signals if not one["bank"]]
    names = distinct_slugs(f"{one['dataset']}-{one['paradigm']}" for one in signals)
    written = []
    with styled():
        for signal, name in zip(signals, names, strict=True):
            is_shown = signal["bank"] and (signal["dataset"], signal["classes"]) in plain
            pictures = {}
            for kind, draw in {"signal": None if is_shown else signal_plot, "patterns": patterns_plot}.items():
                if draw and (figure := draw(signal)):
                    _save(figure, folder, f"signals/{kind}-{name}")
                    pictures[kind] = (folder.folder / f"signals/{kind}-{name}.png").read_bytes()
            notes = [f"{x['pipeline']} gave no patterns: {x['reason']}" for x in signal["patterns"] if "reason" in x]
            written += [{"title": signal_title(signal), "pictures": pictures, "notes": notes}] * bool(pictures or notes)
    return written


def _save(figure: Figure, folder: ReportFolder, stem: str) -> None:
    save_figure(figure, folder.folder / stem)
    folder.add(f"{stem}.png", f"{stem}.pdf")
