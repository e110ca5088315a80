import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from benchmark.cli import options as shared
from benchmark.cli.ending import command_line, finish
from benchmark.defaults import DEFAULT_SEED


def command(
    pipelines: Annotated[list[str], Argument(metavar="PIPELINE...", help="Files, folders or names of pipelines.")],
    dataset: shared.Datasets = None,
    paradigm: shared.Paradigms = None,
    evaluation: shared.Evaluation = None,
    subjects: shared.Subjects = None,
    data_dir: shared.DataDir = None,
    out: shared.Out = Path("results"),
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = DEFAULT_SEED,
    metric: shared.Metric = None,
    plain: shared.Plain = False,
    no_report: shared.NoReport = False,
    dry_run: shared.DryRun = False,
    accept_licence: shared.AcceptLicence = False,
) -> None:
    """Score pipelines, rank them and draw the plots."""
    arguments = dict(locals())
    from benchmark.api.running import make_options, option_values, run_pipelines

    options = make_options(**option_values(arguments), command=command_line("run"))
    outcome = run_pipelines(pipelines, dataset or [], paradigm or [], evaluation or "within-session", options)
    real = f"benchmark run {shlex.join(pipelines)} --dataset {_real_dataset(outcome.record.paradigms)}"
    finish(outcome, out, "" if dataset else f"These scores are from SIMULATED data. For real recordings:\n  {real}")


def _real_dataset(paradigms: list[dict[str, str]]) -> str:
    names = " ".join(paradigm["name"] for paradigm in paradigms)
    if "Imagery" in names:
        return "PhysionetMI --subjects 1-10"
    return "Nakanishi2015" if "SSVEP" in names else "BNCI2014_009" if "P300" in names else "YOUR_DATASET.yml"
