from pathlib import Path
from typing import Annotated

from typer import Argument

from benchmark.cli import options as shared
from benchmark.cli.ending import command_line, finish


def command(
    name: Annotated[str, Argument(metavar="NAME|FILE", help="See 'benchmark list studies'.")],
    dataset: shared.Datasets = None,
    paradigm: shared.Paradigms = None,
    evaluation: shared.Evaluation = None,
    subjects: shared.Subjects = None,
    data_dir: shared.DataDir = None,
    out: shared.Out = Path("results"),
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = None,
    metric: shared.Metric = None,
    plain: shared.Plain = False,
    no_report: shared.NoReport = False,
    dry_run: shared.DryRun = False,
    accept_licence: shared.AcceptLicence = False,
) -> None:
    """Run the experiment that a study file describes. The options narrow or replace what it says."""
    arguments = dict(locals())
    from benchmark.api.running import option_values, run_named_study

    values = option_values(arguments) | {"command": command_line("study")}
    finish(run_named_study(name, dataset or [], paradigm or [], evaluation, values), out)
