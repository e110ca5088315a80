"""Reads scores for `benchmark stats` and `benchmark report`: a results folder, or a table of ours or MOABB's."""

import unicodedata
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmark.atomic import replacing
from benchmark.definitions.tables import Table, open_table
from benchmark.errors import InputError, suggest
from benchmark.report.files import slug
from benchmark.report.tables import unguard_text
from benchmark.statistics.analysis import analyse, as_json
from benchmark.store.provenance import SWEPT, Provenance

_REQUIRED = ("subject", "pipeline", "score")
_TEXT = ("dataset", "subject", "session", "pipeline", "paradigm", "evaluation", "metric", "task")
_NUMBERS = {
    "score": ("score",),
    "fit_time": ("fit_time", "time"),  # the second names are MOABB's
    "n_trials": ("n_trials", "samples"),
    "n_channels": ("n_channels", "channels"),
    **{name: (name,) for name in ("n_classes", "n_test", "n_train", "majority")},
}
_TRUTH = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False, "": False}


def analyse_source(
    source: Path, metric: str | None = None
) -> tuple[pd.DataFrame, list[dict[str, Any]], Provenance | None]:
    """The scores of a results folder or a table, their statistics, and the run's record if there is one."""
    scores, record = _load(source, metric)
    try:
        return scores, analyse(scores), record
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def report_source(source: Path, out: Path | None = None, metric: str | None = None) -> Path:
    """Write stats.json and the report of a results folder or a table. Returns the folder that holds them."""
    from benchmark.report.outputs import write_report

    scores, stats, record = analyse_source(source, metric)
    if out is None and source.is_dir():
        out = source / slug(metric) if metric else source  # another metric must not contradict the folder's scores.csv
    out = out or Path(f"{source.stem}-report")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out}: is a file. Give --out a folder.")
    write_report(scores, stats, record, out)
    with replacing(out / "stats.json") as scratch:
        scratch.write_text(as_json(stats), encoding="utf-8")
    return out


def read_scores(path: Path) -> pd.DataFrame:
    """A table of scores under our column names. Only subject, pipeline and score must be there."""
    table = open_table(path, expect=[*_TEXT, *_NUMBERS])
    _check_header(table)
    columns: dict[str, Any] = {"dataset": path.stem}
    for name in _TEXT:
        if (column := table.find(name)) is not None:
            columns[name] = _texts(table, column, filled=name in ("dataset", *_REQUIRED))
    for name, spellings in _NUMBERS.items():
        if (column := table.find(*spellings)) is not None:
            columns[name] = table.numbers(column)
            if (infinite := np.isinf(columns[name])).any():
                raise table.error(int(infinite.argmax()), f"{table.label(column)} is infinite. Correct it or empty it.")
    for column, name in enumerate(table.layout.names or ()):
        if name.strip().startswith(SWEPT):
            columns[name.strip()] = _texts(table, column)
    scores = pd.DataFrame(columns)
    if scores["score"].isna().all():
        raise InputError(f"{path}: the column 'score' is empty. Check that the file was saved in full.")
    scores["simulated"] = _simulated(table, scores)
    if "task" not in scores:
        scores["task"] = _tasks(scores)
    return _average_permutations(table, scores)


def _load(source: Path, metric: str | None) -> tuple[pd.DataFrame, Provenance | None]:
    if not source.exists():
        raise InputError(f"{source}: does not exist. Give the folder that `benchmark run` wrote, or a CSV of scores.")
    if (source / "results.sqlite").is_file():
        from benchmark.results.reading import read_results

        return read_results(source, metric)
    path = source / "scores.csv" if source.is_dir() else source
    if not path.exists():
        raise InputError(f"{source}: holds neither results.sqlite nor scores.csv. Give a results folder or a CSV file.")
    if path.suffix == ".sqlite":
        raise InputError(f"{path}: is a store, not a table. Give the folder that holds it.")
    scores = read_scores(path)
    if metric is None:
        return scores, None
    if "metric" not in scores or not (scores["metric"] == metric).any():
        raise InputError(
            f"{path}: has no scores of the metric {metric!r}. Another metric is computed from the stored predictions: "
            "give the results folder, with its results.sqlite."
        )
    return scores[scores["metric"] == metric], None


def _check_header(table: Table) -> None:
    names = [name.strip() for name in table.layout.names or ()]
    for name in _REQUIRED:
        if table.find(name) is None:
            hint = suggest(name, names)
            found = f"Its columns are: {', '.join(names[:20])}." if names else "It has no header."
            raise InputError(
                f"{table.path}: has no column {name!r}. A table of scores has the columns dataset, subject, session, "
                f"pipeline and score. {hint if hint.startswith('Did') else found}"
            )
    folded = [name.casefold() for name in names if name]
    if repeated := [name for name in folded if folded.count(name) > 1]:
        raise InputError(f"{table.path}: two columns are called {repeated[0]!r}. Rename or remove one.")
    for name in ("dataset", "evaluation", "metric"):
        # Without the column, what it tells apart would be pooled in silence.
        near = [other for other in names if other.casefold().replace("_", "").replace(" ", "").startswith(name)]
        if near and table.find(name) is None:
            raise InputError(f"{table.path}: has a column {near[0]!r} but none called {name!r}. Rename or remove it.")


def _texts(table: Table, column: int, *, filled: bool = False) -> list[str]:
    # Names that look the same are the same, whatever spaces and accents they were typed with.
    cells = [unicodedata.normalize("NFC", unguard_text(cell)).replace("\xa0", " ") for cell in table.texts(column)]
    if filled and "" in cells:
        raise table.error(cells.index(""), f"{table.label(column)} is empty. Fill it in, or remove the row.")
    return cells


def _simulated(table: Table, scores: pd.DataFrame) -> Any:
    column = table.find("simulated")
    if column is None:
        return scores["dataset"].str.startswith("FakeDataset")  # MOABB's simulated data
    cells = [cell.casefold() for cell in table.texts(column)]
    for row, cell in enumerate(cells):
        if cell not in _TRUTH:
            raise table.error(row, f"{cell!r} in {table.label(column)} is neither true nor false. Correct it.")
    return [_TRUTH[cell] for cell in cells]


def _tasks(scores: pd.DataFrame) -> list[str]:
    """MOABB names neither task nor metric, and changes the metric with the number of classes.

    Its filter-bank paradigms decode the same trials as the plain ones.
    """
    paradigms = scores.get("paradigm", [""] * len(scores))
    counts = scores.get("n_classes", [np.nan] * len(scores))
    return [
        ", ".join(filter(None, [paradigm.removeprefix("FilterBank"), "" if np.isnan(count) else f"{count:g} classes"]))
        for paradigm, count in zip(paradigms, counts, strict=True)
    ]


def _average_permutations(table: Table, scores: pd.DataFrame) -> pd.DataFrame:
    """MOABB's learning curve has a row per size and permutation; the statistics take one per size."""
    size = table.find("data_size")
    if size is None or table.find("permutation") is None:
        return scores
    scores = scores.assign(**{f"{SWEPT}data_size": table.texts(size)})
    return scores.groupby([name for name in scores if name not in _NUMBERS], as_index=False, sort=False).mean()
