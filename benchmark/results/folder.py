"""Writes the files of a results folder beside its store."""

from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from benchmark.atomic import replacing
from benchmark.definitions.lookup import STUDY_HEADING
from benchmark.digests import digest
from benchmark.store.provenance import Provenance

FILE_NAME = "study.yml"


def is_ours(path: Path) -> bool:
    """Whether a run wrote the file and nobody has changed it since."""
    first, _, body = (path.read_bytes() if path.is_file() else b"").replace(b"\r\n", b"\n").partition(b"\n")
    return first == heading(body)


def free_name(folder: Path) -> Path:
    """Where the folder's study file goes, and so where it is: `study.yml`, unless that is the user's own."""
    names = (FILE_NAME if number == 1 else f"study-{number}.yml" for number in count(1))
    return next(path for name in names if not (path := folder / name).exists() or is_ours(path))


def put(path: Path, content: bytes) -> None:
    if not path.is_file() or path.read_bytes() != content:
        with replacing(path) as scratch:
            scratch.write_bytes(content)


def heading(body: bytes) -> bytes:
    return STUDY_HEADING + f" ({digest(body)[:8]}). The next run replaces this file, unless you edit it.".encode()


def write_outputs(scores: pd.DataFrame, record: Provenance, out: Path, no_report: bool) -> list[dict[str, Any]]:
    """Write the table, the statistics and the report, and return the statistics."""
    from benchmark.report.files import remove_report
    from benchmark.report.tables import write_csv
    from benchmark.statistics.analysis import analyse, as_json

    write_csv(scores, out / "scores.csv")
    stats = [] if scores.empty else analyse(scores)
    with replacing(out / "stats.json") as scratch:
        scratch.write_text(as_json(stats), encoding="utf-8")
    if no_report or scores.empty:
        remove_report(out)  # an earlier run's plots must not stand beside these scores
    else:
        from benchmark.report.outputs import write_report

        write_report(scores, stats, record, out)
    return stats
