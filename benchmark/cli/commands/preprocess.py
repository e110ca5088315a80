import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from benchmark.cli import options
from benchmark.defaults import DEFAULT_SEED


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
    from benchmark.api.preprocessing import preprocess

    how: dict[str, Any] = {"cleaning": cleaning, "mains": mains, "export": export}
    done = preprocess(inputs, out, **how, jobs=jobs, scheduler=scheduler, seed=seed, report=not no_report)
    outcome, failures = done.texts()
    print(outcome)
    if failures:
        print(failures, file=sys.stderr)
        raise typer.Exit(1)
