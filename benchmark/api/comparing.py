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
from benchmark.statistics.rule import Rule


def compare(
    scores: Any, *, metric: str | None = None, verdict: str | None = None, margin: float | None = None
) -> Comparison:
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
    verdict : {"familywise", "paper"}, optional
        `familywise` keeps the chance of any false winner in a table at 5%. `paper` is the MOABB paper's rank test,
        which does not. Default: the rule that the run used, else `familywise`.
    margin : float, optional
        The smallest difference that matters, in the unit of the score. Pairs shown to differ by less are called
        equivalent, and undecided ones get the number of subjects that would show it. Default: the run's, else none.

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
    Westfall and Young (1993), Resampling-Based Multiple Testing, Wiley.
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
    rule = Rule.of(record.settings if record else table.attrs)
    if isinstance(scores, Comparison) and scores.stats:
        rule = Rule(scores.stats[0]["rule"], scores.stats[0]["margin"])
    rule = rule.changed(verdict, margin)
    try:
        return Comparison(table, analyse(table, rule), record)
    except InputError as error:
        raise InputError(f"{scores if isinstance(scores, str | os.PathLike) else 'scores'}: {error}") from None


stats = compare


def report(
    scores: Any,
    *,
    out: str | Path | None = None,
    metric: str | None = None,
    verdict: str | None = None,
    margin: float | None = None,
) -> Path:
    """Write `report.html`, `stats.json`, the plots and the tables.

    Parameters
    ----------
    scores : pandas.DataFrame, str, pathlib.Path or Results
        As for `compare`.
    out : str or pathlib.Path, optional
        The folder to write to. Default: the results folder that was given (with `metric`, a subfolder of it),
        `NAME-report` for the file `NAME.csv`, and otherwise `scores-report`.
    metric, verdict, margin : optional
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

    found = compare(scores, metric=metric, verdict=verdict, margin=margin)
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
