"""`benchmark.compare`, `benchmark.stats` and `benchmark.report`: from scores to verdicts."""

import os
from pathlib import Path
from typing import Any

from benchmark.atomic import replacing
from benchmark.errors import InputError
from benchmark.report.comparison import Comparison
from benchmark.report.files import slug
from benchmark.results.score_tables import load_scores
from benchmark.statistics.analysis import analyse, as_json


def compare(scores: Any, *, metric: str | None = None) -> Comparison:
    """Rank the pipelines and say which differ. Nothing is written.

    Each subject counts once, with the mean of its sessions. Scores of different tasks, evaluations or metrics are
    compared apart. `benchmark.stats` is this function under the name of its command.

    Parameters
    ----------
    scores : pandas.DataFrame, str, pathlib.Path or Results
        A table with a row for each session and pipeline, and at least the columns `subject`, `pipeline` and `score`,
        where higher is better: ours, MOABB's or your own. Or such a CSV file, a results folder, or what
        `benchmark.load` returns.
    metric : str, optional
        Compare by this metric alone. A results folder gives any metric, from its stored predictions.

    Returns
    -------
    Comparison
        Print it for the verdicts. It has `ranking` and `pairs` as tables, every number in `stats`, and `plot`.

    Raises
    ------
    InputError
        If a column is missing, a score is no number, or a session has two scores for one pipeline.

    References
    ----------
    Noguchi, Gel, Brunner and Konietschke (2012), Journal of Statistical Software 50(12).
    Jayaram and Barachant (2018), Journal of Neural Engineering 15(6).

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [(s, name, 0.6 + s / 50 + gain) for s in range(8) for name, gain in [("CSP", 0), ("TS", 0.05)]]
    >>> verdict = compare(pd.DataFrame(rows, columns=["subject", "pipeline", "score"]))  # simulated scores
    >>> verdict.pairs[["a", "b", "difference", "better"]]
         a   b  difference better
    0  CSP  TS       -0.05     TS
    """
    table, record = load_scores(scores, metric)
    try:
        return Comparison(table, analyse(table), record)
    except InputError as error:
        raise InputError(f"{scores if isinstance(scores, str | os.PathLike) else 'scores'}: {error}") from None


stats = compare


def report(scores: Any, *, out: str | Path | None = None, metric: str | None = None) -> Path:
    """Write `report.html`, `stats.json`, the plots and the tables.

    Parameters
    ----------
    scores : pandas.DataFrame, str, pathlib.Path or Results
        As for `compare`.
    out : str or pathlib.Path, optional
        The folder to write to. Default: the results folder that was given (with `metric`, a subfolder of it),
        `NAME-report` for the file `NAME.csv`, and otherwise `scores-report`.
    metric : str, optional
        As for `compare`.

    Returns
    -------
    pathlib.Path
        The page, `report.html`.

    Examples
    --------
    >>> import pandas as pd
    >>> scores = pd.DataFrame({"subject": [1, 2], "pipeline": "CSP", "score": [0.7, 0.8], "simulated": True})
    >>> report(scores, out="paper").as_posix()
    'paper/report.html'
    """
    from benchmark.report.outputs import write_report

    found = compare(scores, metric=metric)
    source = Path(scores).expanduser() if isinstance(scores, str | os.PathLike) else None
    if out is None and source and source.is_dir():
        out = source / slug(metric) if metric else source  # another metric must not contradict the folder's scores.csv
    folder = Path(out or f"{source.stem if source else 'scores'}-report").expanduser()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give --out a folder.")
    write_report(found.scores, found.stats, found.record, folder)
    with replacing(folder / "stats.json") as scratch:
        scratch.write_text(as_json(found.stats), encoding="utf-8")
    return folder / "report.html"
