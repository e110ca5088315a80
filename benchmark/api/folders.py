"""`load`, `export` and `merge`: what is done with finished results folders."""

import json
from pathlib import Path

from benchmark.results.reading import Results, open_results
from benchmark.runner.options import as_path
from benchmark.runner.resolving import as_list


def load(folder: str | Path = "results", *, metric: str | None = None) -> Results:
    """Read the last finished run of a results folder. Nothing is unpickled until a model is asked for.

    Parameters
    ----------
    folder : str or pathlib.Path
        The `out` of a run.
    metric : str, optional
        Compute this metric from the stored predictions, in place of the run's own.

    Returns
    -------
    Results
        With `scores`, `predictions`, `fits`, `failures` and `models`.

    Examples
    --------
    >>> import benchmark
    >>> where = dict(dataset="simulated-imagery-easy", subjects=1)
    >>> _ = benchmark.run("mdm", **where, save_models=True, no_report=True, jobs=1)
    >>> results = benchmark.load("results")
    >>> model = results.models.get("MDM", session=results.scores.session[0], fold="all")
    >>> model.predict(benchmark.trials(**where)[0][:4]).shape
    (4,)
    """
    return open_results(as_path("folder", folder), metric)


def export(folder: str | Path, *, out: str | Path | None = None) -> list[Path]:
    """Write a run's predictions and fits as `predictions.csv` and `fits.csv`.

    Parameters
    ----------
    folder : str or pathlib.Path
        A results folder.
    out : str or pathlib.Path, optional
        Where to write. Default: the results folder.

    Returns
    -------
    list of pathlib.Path
        The two files.

    Examples
    --------
    >>> import benchmark
    >>> _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=1, no_report=True, jobs=1)
    >>> [path.name for path in benchmark.api.export("results")]
    ['predictions.csv', 'fits.csv']
    """
    from benchmark.report.tables import write_csv
    from benchmark.results.details import fits_of, predictions_of

    folder = as_path("folder", folder)
    paths = [as_path("out", out or folder) / name for name in ("predictions.csv", "fits.csv")]
    predictions, fits = predictions_of(folder), fits_of(folder)
    write_csv(predictions, paths[0])
    write_csv(fits.assign(**{name: fits[name].map(json.dumps) for name in ("parameters", "details")}), paths[1])
    return paths


def merge(
    *folders: str | Path,
    out: str | Path,
    no_report: bool = False,
    verdict: str | None = None,
    margin: float | None = None,
) -> Results:
    """Merge the last runs of several results folders. Nothing is written unless all of them agree.

    Parameters
    ----------
    *folders : str or pathlib.Path
        Two or more results folders.
    out : str or pathlib.Path
        The merged folder.
    no_report : bool
        Write no plots and no page.
    verdict, margin : optional
        As for `compare`. Default: those of the runs, which must then agree.

    Returns
    -------
    Results
        Those of the merged folder.

    Examples
    --------
    >>> import benchmark
    >>> for name in "12":
    ...     _ = benchmark.run("mdm", dataset="simulated-imagery-easy", subjects=name, out=name, no_report=True, jobs=1)
    >>> sorted(set(benchmark.api.merge("1", "2", out="both", no_report=True).scores.subject))
    ['1', '2']
    """
    from benchmark.results.merging import merge_folders

    paths = [as_path("folders", one) for given in folders for one in as_list(given)]
    return merge_folders(paths, as_path("out", out), no_report, verdict, margin)
