"""Splits a table of scores into the sets that may be compared, each with one score per subject."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmark.errors import InputError
from benchmark.ordering import natural_order
from benchmark.store.provenance import SWEPT

Floats = NDArray[np.float64]

DECIMALS = 12
"""Means and differences are rounded, so that the order of a summation cannot break a tie."""
FAMILY = ["simulated", "task", "evaluation", "metric"]
"""Scores that differ in one of these are never pooled or compared."""
TIME = f"{SWEPT}time"
"""Rows with a value here are a decoder's course over the trial, in seconds from the event. They enter no test."""
SHARED_TRAINING = 2.5
"""How much more a mean over subjects varies if each was scored by a model trained on the others. Nadeau and Bengio's
(2003) correction comes to a little over 2, which in simulations near chance still leaves up to 9% false winners."""
_WHO = "(subject|subj|participant|patient|person|user|dataset)"
_ACROSS_SUBJECTS = re.compile(rf"(cross|inter|between){_WHO}|{_WHO}s?(split|independent|out)|holdout|^lo[sp]o")
_TEXT = {"dataset": "", "subject": "", "session": "0", "pipeline": "", "paradigm": "", "evaluation": ""}
_NUMBERS: tuple[str, ...] = (
    "fit_time",
    "n_trials",
    "n_channels",
    "n_classes",
    "n_test",
    "n_train",
    "majority",
    "shared_training",
)
_NUMBERS += ("target_trials", "target_labelled", "target_scored", "target_used", "target_score", "recorded_minutes")


@dataclass(frozen=True, eq=False)
class Group:
    """Scores in which one factor is compared: the pipelines, or the values of one swept key for one pipeline."""

    simulated: bool
    task: str
    evaluation: str
    metric: str
    sweep: dict[str, str]
    """The swept keys that are held fixed, without their column prefix."""
    factor: str
    """`pipeline`, or a swept key."""
    pipeline: str | None
    """The pipeline that is held fixed, if the factor is a swept key."""
    levels: list[str]
    rows: pd.DataFrame
    """One row per session and level; the column `level` holds the level."""
    sizes: bool
    """Whether the levels are training sizes with shares among them, as in 1, 4, 100%, which have no common scale."""

    @property
    def over_time(self) -> bool:
        return SWEPT + self.factor == TIME

    @cached_property
    def shared_training(self) -> bool:
        """Whether subjects were scored by models trained on each other. A run says so; else the evaluation's name."""
        told = self.rows["shared_training"].dropna()
        return bool(told.any() if len(told) else _ACROSS_SUBJECTS.search(letters(self.evaluation)))

    @property
    def inflation(self) -> float:
        return SHARED_TRAINING if self.shared_training else 1.0

    @cached_property
    def by_session(self) -> dict[str, pd.DataFrame]:
        """For each dataset, (subject, session) x levels, with NaN where there is no score."""
        wide = self.rows.pivot(index=["dataset", "subject", "session"], columns="level", values="score")
        keys = wide.index.tolist()
        order = sorted(range(len(keys)), key=lambda row: [(natural_order(part), part) for part in keys[row]])
        wide = wide.iloc[order].reindex(columns=self.levels)
        return {name: table.droplevel(0) for name, table in wide.groupby(level=0, sort=False)}

    @cached_property
    def by_subject(self) -> dict[str, pd.DataFrame]:
        """For each dataset, subjects x levels: the mean over sessions, NaN where there is no score."""
        return {name: one.groupby(level=0, sort=False).mean().round(DECIMALS) for name, one in self.by_session.items()}

    @cached_property
    def complete(self) -> dict[str, Floats]:
        """For each dataset, (subjects, levels): the mean over the sessions in which every level has a score."""
        tables = {name: one.dropna().groupby(level=0, sort=False).mean() for name, one in self.by_session.items()}
        return {name: table.to_numpy(dtype=float).round(DECIMALS) for name, table in tables.items()}

    @cached_property
    def matched(self) -> dict[str, Floats]:
        """For each dataset, the `matched_means` of its subjects."""
        return {
            name: matched_means(table.to_numpy(dtype=float), pd.factorize(table.index.get_level_values(0))[0])
            for name, table in self.by_session.items()
        }


def matched_means(scores: Floats, subjects: NDArray[np.intp]) -> Floats:
    """(sessions, levels) to (subjects, levels, levels): at [s, a, b], a's mean over the sessions that b has too.

    `subjects` numbers the sessions in rising order. A pipeline that fails on the hard sessions thus gains nothing.
    """
    present = np.isfinite(scores)
    both, starts = present[:, :, None] & present[:, None, :], np.flatnonzero(np.diff(subjects, prepend=-1))
    totals = np.add.reduceat(np.where(both, scores[:, :, None], 0.0), starts)
    with np.errstate(invalid="ignore"):
        return np.round(totals / np.add.reduceat(both.astype(float), starts), DECIMALS)


def letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.casefold())


def as_number(text: str) -> float | None:
    try:
        value = float(text)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def swept_text(value: Any) -> str:
    """One spelling for a swept value, whether it comes from a run or back from a file. Empty: not swept."""
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    number = as_number(str(value))
    return str(value) if number is None else f"{number:.12g}"


def comparable_groups(scores: pd.DataFrame) -> list[Group]:
    """All comparisons of pipelines, then all comparisons of the values of a swept key, then the courses over time."""
    if scores.empty:
        return []
    rows = _complete(scores)
    swept = [column for column in rows.columns if str(column).startswith(SWEPT)]
    orders = {column: _ordered(rows, column) for column in swept}
    rows = _name_variants(rows, swept)
    _refuse_repeats(rows, swept)
    courses = []
    if TIME in swept:
        courses = list(_split(rows[rows[TIME] != ""], TIME, orders))
        rows = rows[rows[TIME] == ""]
        del orders[TIME]
    groups = list(_split(rows, "pipeline", orders))
    for column in orders:
        groups += [group for group in _split(rows[rows[column] != ""], column, orders) if len(group.levels) > 1]
    return groups + courses


def _complete(scores: pd.DataFrame) -> pd.DataFrame:
    """A copy with every optional column present and of one type."""
    if missing := [name for name in ("dataset", "subject", "pipeline", "score") if name not in scores]:
        raise InputError(f"The scores have no column {missing[0]!r}. They need dataset, subject, pipeline and score.")
    columns: dict[str, Any] = {"score": scores["score"].astype(float)}
    for name, default in {**_TEXT, "task": "", "metric": "score"}.items():
        columns[name] = scores[name].astype(object).fillna(default).astype(str) if name in scores else default
    for name in _NUMBERS:
        columns[name] = scores[name].astype(float) if name in scores else np.nan
    columns["simulated"] = scores["simulated"].astype(bool) if "simulated" in scores else False
    columns |= {name: scores[name].astype(object).map(swept_text) for name in scores if str(name).startswith(SWEPT)}
    if words := [value for value in set(columns.get(TIME, ())) if value and as_number(value) is None]:
        raise InputError(f"The column {TIME!r} holds {min(words)!r}. Give seconds from the event, or rename it.")
    rows = pd.DataFrame(columns).reset_index(drop=True)
    if (infinite := np.isinf(rows["score"])).any():
        raise InputError(f"The score of {_cell(rows[infinite].iloc[0])} is infinite. Correct it or leave it empty.")
    return rows


def _ordered(rows: pd.DataFrame, column: str) -> list[str]:
    """Numbers in rising order, sizes by their training trials, and anything else as the study lists it."""
    found = [value for value in rows[column].unique() if value]
    if all(as_number(value) is not None for value in found):
        found.sort(key=float)
    elif _are_sizes(found):
        trials = rows.groupby(column)["n_train"].mean().fillna(0)
        found.sort(key=lambda value: (trials[value], value.endswith("%"), float(value.removesuffix("%"))))
    return ["", *found]


def _are_sizes(levels: list[str]) -> bool:
    numbers = all(as_number(level.removesuffix("%")) is not None for level in levels)
    return numbers and any(level.endswith("%") for level in levels)


def _name_variants(rows: pd.DataFrame, swept: list[str]) -> pd.DataFrame:
    """A pipeline that decoded one task under two paradigms, say in two bands, counts as two pipelines."""
    several = rows.groupby([*FAMILY, *swept, "dataset", "pipeline"])["paradigm"].transform("nunique") > 1
    if not several.any():
        return rows
    several = several.groupby([rows[name] for name in [*FAMILY, "pipeline"]]).transform("any")
    return rows.assign(pipeline=rows["pipeline"].where(~several, rows["pipeline"] + " [" + rows["paradigm"] + "]"))


def _refuse_repeats(rows: pd.DataFrame, swept: list[str]) -> None:
    repeated = rows.duplicated([*FAMILY, *swept, "dataset", "subject", "session", "pipeline"])
    if repeated.any():
        raise InputError(
            f"There is more than one score for {_cell(rows[repeated].iloc[0])}. Keep one row per session "
            "(average folds and repeats first), or tell the rows apart in a session, evaluation or metric column."
        )


def _cell(row: pd.Series) -> str:
    return ", ".join(f"{name} {row[name]!r}" for name in ("dataset", "subject", "session", "pipeline"))


def _split(rows: pd.DataFrame, factor: str, orders: dict[str, list[str]]) -> Iterator[Group]:
    fixed = [column for column in orders if column != factor]
    keys = [*FAMILY, *fixed, *([] if factor == "pipeline" else ["pipeline"])]
    parts = [(dict(zip(keys, values, strict=True)), part) for values, part in rows.groupby(keys)]

    def position(key: dict[str, Any]) -> list[Any]:
        unswept = [not key[column] for column in fixed]
        values = [orders[column].index(key[column]) for column in fixed]
        return [*(key[name] for name in FAMILY), not all(unswept), unswept, values]

    for key, part in sorted(parts, key=lambda item: position(item[0])):
        present = set(part.loc[part["score"].notna(), factor])
        if not present:
            continue
        yield Group(
            simulated=bool(key["simulated"]),
            task=key["task"],
            evaluation=key["evaluation"],
            metric=key["metric"],
            sweep={column.removeprefix(SWEPT): key[column] for column in fixed if key[column]},
            factor=factor.removeprefix(SWEPT),
            pipeline=key.get("pipeline"),
            levels=[level for level in orders.get(factor) or sorted(present) if level in present],
            rows=part.assign(level=part[factor]),
            sizes=_are_sizes(orders.get(factor, [])[1:]),
        )
