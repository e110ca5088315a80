"""Which figures are written, and where."""

from matplotlib.figure import Figure

from benchmark.report import layout, wording
from benchmark.report.files import ReportFolder, distinct_slugs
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


def _save(figure: Figure, folder: ReportFolder, stem: str) -> None:
    save_figure(figure, folder.folder / stem)
    folder.add(f"{stem}.png", f"{stem}.pdf")
