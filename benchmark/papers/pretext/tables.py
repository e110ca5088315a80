"""The tables that compare pre-trainings, in the form of Bary and Macq's tables II to V."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmark.papers.pretext.arms import Comparison
from benchmark.statistics.convergence import stars

# Heading, factor and decimals.
FORMS = {
    "eoc": ("EOC", 1, 1),
    "validation_loss": ("Min. val. loss", 1, 3),
    "validation_accuracy": ("Val. accuracy, %", 100, 1),
    "validation_auc": ("Val. AUC", 1, 3),
    "test_loss": ("Test loss", 1, 3),
    "test_accuracy": ("Test accuracy, %", 100, 1),
    "test_auc": ("Test AUC", 1, 3),
}
CAUTION = (
    "Repeats reuse the same recordings and are not independent subjects: these p-values say whether a difference "
    "would last through more repeats on this data, not whether it holds for other people."
)


class Table(NamedTuple):
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


def tables_of(comparison: Comparison, subject: str) -> list[Table]:
    """`subject` names the data. A table that would be empty is left out."""
    tables = [_measures(comparison, subject), _differences(comparison), _p_values(comparison)]
    tables += [_regressions(comparison), _times(comparison)]
    return [table for table in tables if table.rows]


def _measures(comparison: Comparison, subject: str) -> Table:
    def cell(arm: str, measure: str) -> str:
        _, factor, decimals = FORMS[measure]
        values, p = factor * comparison.arms[arm][measure].dropna(), comparison.against_control(measure, arm)
        spread = f" ({values.std():.{decimals}f})" if len(values) > 1 else ""
        return f"{values.mean():.{decimals}f}{spread}{'' if p is None else stars(p)}" if len(values) else ""

    caption = f"{subject}. EOC is the epoch of lowest validation loss; the other measures are taken at that epoch."
    if any(len(runs) > 1 for runs in comparison.arms.values()):
        caption += " Mean (standard deviation) over the runs."
    if any(comparison.controls.values()) and len(comparison.tests):
        caption += " Above or below the arm's control, uncorrected: * p < 0.05, ** 0.01, *** 0.001, **** 0.0001."
    if alone := [arm for arm, control in comparison.controls.items() if not control]:
        caption += f" No control for {', '.join(alone)}: add the same pipeline without its pretext or checkpoint."
    if late := _still_improving(comparison):
        caption += f" In {late} run(s) the best epoch was the last, so the EOC is a lower bound there."
    rows = [[arm, str(len(runs)), *(cell(arm, name) for name in FORMS)] for arm, runs in comparison.arms.items()]
    return Table(caption, ["Arm", "Runs", *(form[0] for form in FORMS.values())], rows)


def _still_improving(comparison: Comparison) -> int:
    return int((comparison.runs["eoc"] == comparison.runs["epochs"]).sum())


def _differences(comparison: Comparison) -> Table:
    def cell(test: Any) -> str:
        _, factor, decimals = FORMS[test.measure]
        mean, low, high = (f"{factor * value:+.{decimals}f}" for value in (test.difference, test.low, test.high))
        return mean if np.isnan(test.p) else f"{mean} ({low} to {high}){stars(test.p_holm)}"

    rows = []
    for (arm, control), tests in comparison.paired.groupby(["first", "second"], sort=False):
        cells = {test.measure: cell(test) for test in tests.itertuples()}
        rows.append([arm, control, str(tests["pairs"].max()), *(cells.get(name, "") for name in FORMS)])
    caption = "Each arm less its control: the same model, split and seed without pre-training."
    if comparison.paired["p"].notna().any():
        caption += (
            " Mean and 95% interval over the pairs. Stars: paired t-tests, after Holm's correction in the column."
        )
    return Table(caption, ["Arm", "Control", "Pairs", *(form[0] for form in FORMS.values())], rows)


def _p_values(comparison: Comparison) -> Table:
    rows = []
    for (first, second), tests in comparison.tests.groupby(["first", "second"], sort=False):
        cells = {test.measure: f"{test.p:.2g} ({test.p_holm:.2g})" for test in tests.itertuples()}
        rows.append([f"{first} vs {second}", *(cells.get(name, "") for name in FORMS)])
    caption = f"Two-sided Welch tests: p, and in brackets p after Holm's correction within the column. {CAUTION}"
    return Table(caption, ["Pair", *(form[0].removesuffix(", %") for form in FORMS.values())], rows)


def _regressions(comparison: Comparison) -> Table:
    lines = comparison.regressions.sort_values("r2").itertuples()
    rows = [[line.Index, f"{line.slope:.2e}", f"{line.r2:.3f}"] for line in lines]
    return Table("Regression of the minimum validation loss on the EOC.", ["Arm", "Loss per epoch", "R squared"], rows)


def _times(comparison: Comparison) -> Table:
    rows = []
    for arm in comparison.networks:
        runs = comparison.arms[arm]
        tasks = pd.DataFrame([one | {"stage": n} for own in runs["pretraining"] for n, one in enumerate(own)])
        for _, same in tasks.groupby("stage") if len(tasks) else ():
            rows.append([f"{arm}: pre-training on {same['pretext'].iloc[0]}", *_time_cells(same)])
        rows.append([f"{arm}: {'fine-tuning' if len(tasks) else 'training'}", *_time_cells(runs)])
    header = ["Phase", "Seconds per epoch", "EOC", "Seconds to EOC", "Seconds in all", "Val. accuracy, %", "Val. AUC"]
    return Table("Training time by the wall clock, and how well each phase learnt its own task. Means.", header, rows)


def _time_cells(runs: pd.DataFrame) -> list[str]:
    columns = ("seconds_per_epoch", "eoc", "seconds_to_eoc", "seconds", "validation_accuracy", "validation_auc")
    means = [runs[name].astype(float).mean() * FORMS.get(name, ("", 1))[1] for name in columns]
    return ["" if np.isnan(mean) else f"{mean:.{n}f}" for mean, n in zip(means, (2, 1, 1, 1, 1, 3), strict=True)]
