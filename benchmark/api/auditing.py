"""`benchmark.audit`: looks for leaks and faults before any score is trusted."""

from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Any

from benchmark.audit import probe
from benchmark.audit.output import AuditReport
from benchmark.audit.running import run_audit
from benchmark.defaults import DEFAULT_SEED
from benchmark.definitions.pipelines import Pipeline, load_pipelines
from benchmark.errors import InputError
from benchmark.evaluations.load import load_evaluation
from benchmark.paradigms.load import load_paradigm
from benchmark.paradigms.loader import TrialLoader
from benchmark.results.log import RunLog
from benchmark.runner.options import Options
from benchmark.runner.planning import plan
from benchmark.runner.resolving import as_list, datasets_of


def audit(
    dataset: Any = None,
    *,
    paradigm: Any = None,
    evaluation: Any = "within-session",
    pipeline: Any = None,
    subjects: str | int | Iterable[int | str] | None = None,
    data_dir: str | Path | None = None,
    permutations: int = 20,
    jobs: int | None = None,
    scheduler: str | None = None,
    seed: int = DEFAULT_SEED,
    accept_licence: bool = False,
) -> AuditReport:
    """Look for leaks and faults in the trials and splits that `run` would use. No results folder is written.

    Parameters
    ----------
    dataset, paradigm : name, file, object or a list of them, optional
        As for `run`. Default: the simulated datasets, and each dataset's usual paradigm.
    evaluation : name, file or object
        The evaluation whose splits are checked.
    pipeline : name, file or estimator, optional
        One pipeline to score the controls with. Default: a quick built-in classifier.
    permutations : int
        Label permutations of each session.
    subjects, data_dir, jobs, scheduler, seed, accept_licence
        As for `run`.

    Returns
    -------
    AuditReport
        Print it to read it. Its `leaks` are empty if none was found.

    References
    ----------
    Ojala and Garriga (2010), Journal of Machine Learning Research 11, for the permutation test.

    Examples
    --------
    >>> found = audit("simulated-imagery-hard", subjects=1, permutations=0, jobs=1)
    >>> found.leaks
    []
    """
    options, log = Options.of(locals()), RunLog()
    if not isinstance(permutations, Integral) or permutations < 0:
        raise InputError(f"permutations is {permutations!r}. Give a whole number, 0 or more.")
    how, chosen = load_evaluation(evaluation or "within-session"), _one_pipeline(pipeline)
    datasets = datasets_of(dataset, options)
    paradigms = [load_paradigm(one) for one in as_list(paradigm)]
    planned = plan(datasets, paradigms, how, [chosen or Pipeline(probe.NAME, None)], options, log)
    sources = [TrialLoader(one.dataset, one.paradigm, name, options.seed) for one in planned for name in one.subjects]
    return run_audit(sources, how, chosen, permutations, options, log)


def _one_pipeline(given: Any) -> Pipeline | None:
    if given is None:
        return None
    pipelines, skipped = load_pipelines(given)
    if len(pipelines) + len(skipped) > 1:
        raise InputError(f"{given} holds {len(pipelines) + len(skipped)} pipelines. Give --pipeline one file or name.")
    if skipped:
        raise InputError(" ".join(f"{name}: {reason}" for name, reason in skipped.items()))
    return pipelines[0]
