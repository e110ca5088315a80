import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from benchmark.cli import options
from benchmark.defaults import DEFAULT_SEED

if TYPE_CHECKING:
    from benchmark.papers.speed.preprocess import Summary

_FAILURES_SHOWN = 10


def command(
    inputs: Annotated[list[Path], typer.Argument(metavar="INPUT...", help="Recordings, or folders of them.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The store's folder. Give it again to resume or to add.")],
    cleaning: Annotated[
        str,
        typer.Option(
            "--cleaning", "--preset", metavar="NAME|FILE", help="speed, speed-ica, baseline, or a YAML file of keys."
        ),
    ] = "speed",
    mains: Annotated[str | None, typer.Option(metavar="HZ|auto|none", help="Default: auto, which detects it.")] = None,
    export: Annotated[str | None, typer.Option(metavar="edf|fif", help="Also write each window as a file.")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    seed: Annotated[int, typer.Option(help="For RANSAC and ICA.")] = DEFAULT_SEED,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no page and no plots.")] = False,
) -> None:
    """Clean recordings with SPEED into a store of windows for pre-training."""
    from benchmark.papers.speed.preprocess import preprocess
    from benchmark.papers.speed.preprocess_inputs import read_settings

    settings = read_settings(cleaning, **({} if mains is None else {"mains": mains}))
    summary = preprocess(
        inputs,
        out,
        cleaning=settings,
        jobs=jobs,
        scheduler=scheduler,
        seed=seed,
        export=export and export.lower(),
        report=not no_report,
    )
    _print(summary, out, "log.csv" if no_report else "report.html")
    raise typer.Exit(1 if summary.failed else 0)


def _print(summary: "Summary", out: Path, details: str) -> None:
    from benchmark.report.corpus.page import counted, headline

    print(headline(summary.store, summary.tally))
    for reason, count in summary.tally.dropped.most_common():
        print(f"  {count:,} dropped: {reason}")
    for note, count in summary.tally.notes.most_common():
        print(f"  {counted(count, 'recording')}: {note}")
    print(f"Store: {out}\nDetails: {out / details}")
    for source, reason in list(summary.failed.items())[:_FAILURES_SHOWN]:
        print(f"Failed: {source}: {reason}", file=sys.stderr)
    if summary.failed:
        print(f"{counted(len(summary.failed), 'file')} failed; see {out / 'files.csv'}.", file=sys.stderr)
