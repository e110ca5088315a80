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
        list[str] | None,
        Option(
            metavar="NAME|FILE|FOLDER", help="Repeatable. The best stands beside the controls. Default: the usual ones."
        ),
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
    """Look for leaks, faults and signals that are not the brain's. Exit status 1 if there is a leak."""
    options = {name: value for name, value in locals().items() if name != "json" and value is not None}
    from benchmark.api.auditing import audit

    found = audit(**options)
    print(found.to_json() if json else found)
    if found.failures or found.leaks:
        raise Exit(1)
