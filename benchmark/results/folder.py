"""Writes the files of a results folder beside its store."""

from itertools import count
from pathlib import Path

from benchmark.atomic import replacing
from benchmark.definitions.lookup import STUDY_HEADING
from benchmark.digests import digest
from benchmark.results.reading import Results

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


def write_outputs(results: Results, no_report: bool) -> None:
    """Write the table, the statistics and the report."""
    from benchmark.report.files import remove_report
    from benchmark.report.tables import write_csv
    from benchmark.statistics.analysis import as_json

    write_csv(results.scores, results.folder / "scores.csv")
    put(results.folder / "stats.json", as_json(results.stats).encode())
    if no_report or results.scores.empty:
        remove_report(results.folder)  # an earlier run's plots must not stand beside these scores
    else:
        from benchmark.report.outputs import write_report

        write_report(results.scores, results.stats, results.record, results.folder)
