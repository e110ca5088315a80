from typing import Annotated

from typer import Exit, Option

from benchmark.cli import options as shared
from benchmark.defaults import DEFAULT_SEED


def command(
    dataset: shared.Datasets = None,
    paradigm: Annotated[
        list[str] | None, Option(metavar="NAME|FILE", help="Repeatable. Default: each dataset's usual one.")
    ] = None,
    evaluation: shared.Evaluation = None,
    pipeline: Annotated[
        str | None, Option(metavar="NAME|FILE", help="Run the controls with it. Default: a quick built-in one.")
    ] = None,
    subjects: shared.Subjects = None,
    data_dir: shared.DataDir = None,
    permutations: Annotated[int, Option(min=0, metavar="N", help="Label permutations of each session.")] = 20,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
    seed: shared.Seed = DEFAULT_SEED,
    accept_licence: shared.AcceptLicence = False,
    json: Annotated[bool, Option("--json", help="Print the scores and findings as JSON.")] = False,
) -> None:
    """Look for leaks and faults in datasets. Exit status 1 if there is a leak."""
    from benchmark.audit.output import as_json, as_text
    from benchmark.audit.running import audit
    from benchmark.defaults import DEFAULT_SEED
    from benchmark.runner.options import Options

    options = Options(
        subjects=subjects,
        data_dir=data_dir and data_dir.expanduser(),
        jobs=jobs,
        scheduler=scheduler,
        seed=DEFAULT_SEED if seed is None else seed,
        accept_licence=accept_licence,
    )
    report = audit(dataset or [], paradigm or [], evaluation or "within-session", pipeline, permutations, options)
    print(as_json(report) if json else as_text(report))
    if report.failures or any(found["level"] == "leak" for found in report.findings):
        raise Exit(1)
