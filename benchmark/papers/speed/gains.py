"""What pre-training adds: each pipeline with a pre-trained encoder less the same one with random weights."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import clone

from benchmark.definitions.fingerprint import fingerprint
from benchmark.definitions.pipelines import Pipeline, parts_of
from benchmark.methods.deep.bendr.encoder import BendrEncoder
from benchmark.methods.deep.frozen import FrozenEncoder
from benchmark.papers.speed.text_tables import write_texts
from benchmark.report.tables import write_csv

_CAPTION = (
    "What pre-training adds: each score less that of the same pipeline with a random encoder, averaged over its seeds. "
    "Mean over subjects, with Student's 95% interval, not corrected for the number of cells."
)


def random_controls(pipelines: Sequence[Pipeline]) -> dict[str, str]:
    """By name: for each pipeline with a pre-trained encoder, one that differs only in having random weights."""
    trained, controls = {}, dict[str, str]()
    for pipeline in pipelines:
        estimator = clone(pipeline.estimator)
        if encoders := [part for part in parts_of(estimator) if isinstance(part, FrozenEncoder)]:
            is_control = all(one.untrained for one in encoders)
            sizes = [one._config() for one in encoders if isinstance(one, BendrEncoder)]
            for one in encoders:
                one.set_params(checkpoint=None, untrained=True)
            key = fingerprint([estimator, pipeline.grid, repr(sizes)])
            if is_control:
                controls.setdefault(key, pipeline.name)
            else:
                trained[pipeline.name] = key
    return {name: controls[key] for name, key in trained.items() if key in controls}


def gains(scores: pd.DataFrame, controls: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """`scores` has dataset, setting, metric, pipeline, subject and score. A subject counts if both sides have it."""
    for (dataset, setting, metric), part in scores.groupby(["dataset", "setting", "metric"], sort=False):
        means = part.pivot_table("score", "subject", "pipeline")
        for name, control in controls.items():
            if name in means and control in means and len(both := means[[name, control]].dropna()):
                differences, low, high = both[name] - both[control], np.nan, np.nan
                if np.ptp(differences) > 1e-12:
                    low, high = stats.ttest_1samp(differences, 0).confidence_interval()
                yield (
                    {"dataset": dataset, "setting": setting, "metric": metric, "pipeline": name, "control": control}
                    | {"subjects": len(both), "score": both[name].mean(), "control_score": both[control].mean()}
                    | {"gain": differences.mean(), "low": low, "high": high}
                )


def write_gains(table: pd.DataFrame, stem: Path) -> str:
    """Returns the table as Markdown."""
    pipelines, rows = list(dict.fromkeys(table["pipeline"])), []
    for line, part in table.groupby(["dataset", "setting", "metric"], sort=False):
        cells = {one.pipeline: f"{one.gain:+.2f}" + _interval(one.low, one.high) for one in part.itertuples()}
        rows.append([", ".join(filter(None, line)), *(cells.get(name, "-") for name in pipelines)])
    write_csv(table, stem.with_suffix(".csv"))
    return write_texts(_CAPTION, ["Dataset, setting, metric", *pipelines], rows, stem)


def _interval(low: float, high: float) -> str:
    return "" if np.isnan(low) else f" ({low:+.2f} to {high:+.2f})"
