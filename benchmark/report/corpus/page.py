"""The page that tells what cleaning did to a corpus."""

import base64
import json
from collections.abc import Mapping
from pathlib import Path

from benchmark import __version__
from benchmark.atomic import replacing
from benchmark.cleaning.corpus.counts import CleaningCounts
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.report.wording import counted

_PLOTS = ("dropped", "channels", "components", "spectra")
REPORT_FILES = ("report.html", *(f"plots/{name}.{kind}" for name in _PLOTS for kind in ("png", "pdf")))
_ROWS_SHOWN = 50


def headline(store: WindowStore, tally: CleaningCounts) -> str:
    seconds = store.n_samples / store.sfreq
    return (
        f"Kept {tally.kept:,} of {counted(tally.windows, 'window')} from {counted(tally.recordings, 'recording')}: "
        f"{tally.kept * seconds / 3600:,.2f} h of {counted(len(set(store.subjects)), 'subject')}, "
        f"each window {len(store.channels)} channels by {seconds:g} s at {store.sfreq:g} Hz."
    )


def remove_cleaning_report(folder: Path) -> None:
    for name in REPORT_FILES:
        (folder / name).unlink(missing_ok=True)


def write_cleaning_report(store: WindowStore, tally: CleaningCounts, skipped: Mapping[str, str]) -> None:
    import jinja2

    from benchmark.report.corpus.plots import figures
    from benchmark.report.plots.style import save_figure, styled

    images = {}
    with styled():
        for name, figure in figures(store, tally):
            save_figure(figure, store.folder / "plots" / name)
            images[name] = base64.b64encode((store.folder / "plots" / f"{name}.png").read_bytes()).decode()
    template = Path(__file__).with_name("cleaning.html.j2").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(template)
    text = page.render(
        headline=headline(store, tally),
        tally=tally,
        images=images,
        failed=[*skipped.items(), *tally.errors.items()],
        settings={key: json.dumps(value, ensure_ascii=False).replace('"', "") for key, value in store.settings.items()},
        shown=_ROWS_SHOWN,
        version=__version__,
    )
    with replacing(store.folder / "report.html") as scratch:
        scratch.write_text(text, encoding="utf-8")
