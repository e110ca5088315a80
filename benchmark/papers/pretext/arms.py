"""Compares each pre-trained arm with its twin: the same model, split and seed without pre-training."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmark.statistics.convergence import MEASURES, POOLED, regression, welch

Arms = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    """One row a training: `arm`, `pretext` (empty for a pipeline that has no epochs), `twin` and the MEASURES."""
    arms: Arms
    """The runs of each arm, and of the pool of the pre-trained arms that share a control."""
    networks: list[str]
    """The arms that were trained in epochs."""
    controls: dict[str, str | None]
    """For each pre-trained arm or pool, the arm of its twins."""
    tests: pd.DataFrame
    """Welch's, as in Bary and Macq (2024), between arms of one model."""
    paired: pd.DataFrame
    """Each arm less its control: the mean `difference` over `pairs` runs, with `low`, `high`, `p` and `p_holm`."""
    regressions: pd.DataFrame
    """By arm: `slope`, `intercept` and `r2` of the minimum validation loss on the epoch of convergence."""

    def against_control(self, measure: str, arm: str) -> float | None:
        """Welch's uncorrected p-value."""
        tests, control = self.tests, self.controls.get(arm)
        found = tests[(tests["measure"] == measure) & (tests["first"] == arm) & (tests["second"] == control)]
        return float(found["p"].iloc[0]) if len(found) else None


def compare(runs: pd.DataFrame) -> Comparison:
    own = {str(arm): part for arm, part in runs.groupby("arm", sort=False)}
    pretexts = {arm: part["pretext"].iloc[0] for arm, part in own.items()}
    plain = [arm for arm, pretext in pretexts.items() if pretext == "none"]
    pretrained = [arm for arm, pretext in pretexts.items() if pretext not in ("", "none")]
    twins = {arm: set(part["twin"].dropna()) for arm, part in own.items()}
    controls = {arm: max(plain, key=lambda one: len(twins[one] & twins[arm]), default=None) for arm in pretrained}
    controls = {arm: one if one and twins[one] & twins[arm] else None for arm, one in controls.items()}
    networks, arms = pretrained + plain, {arm: own[arm] for arm in pretrained}
    pairs = [(first, second) for first, second in itertools.combinations(networks, 2) if twins[first] & twins[second]]
    paired = [row for arm, one in controls.items() if one for row in _paired(arm, own[arm], one, own[one])]
    used = [one for one in plain if one in controls.values()]
    for control in used:
        members = [own[arm] for arm in pretrained if controls[arm] == control]
        if len(members) > 1 and len(members[0]) > 1:
            pool = POOLED if len(used) == 1 else f"{POOLED} ({control})"
            arms[pool], controls[pool] = pd.concat(members), control
            pairs.append((pool, control))
    arms |= {arm: own[arm] for arm in plain} | own
    lines = {arm: line for arm in networks if (line := regression(own[arm]["eoc"], own[arm]["validation_loss"]))}
    return Comparison(
        runs,
        arms,
        networks,
        controls,
        _corrected(list(_welch(arms, pairs)), ["difference", "t", "df"]),
        _corrected(paired, ["pairs", "difference", "low", "high"]),
        pd.DataFrame(list(lines.values()), index=list(lines), columns=["slope", "intercept", "r2"]),
    )


def _welch(arms: Arms, pairs: Sequence[tuple[str, str]]) -> Iterator[tuple[object, ...]]:
    for measure, pair in itertools.product(MEASURES, pairs):
        if test := welch(*(arms[arm][measure].dropna() for arm in pair)):
            yield measure, *pair, *test


def _paired(arm: str, runs: pd.DataFrame, control: str, twins: pd.DataFrame) -> Iterator[tuple[object, ...]]:
    """A run whose twin failed is left out. The interval is Student's, at 95%."""
    first, second = (one.drop_duplicates("twin").set_index("twin")[list(MEASURES)] for one in (runs, twins))
    for measure, column in (first.astype(float) - second.astype(float)).items():
        if len(differences := column.dropna().to_numpy()):
            low = high = p = np.nan
            if np.ptp(differences) > 1e-12:
                test = stats.ttest_1samp(differences, 0)
                (low, high), p = test.confidence_interval(), test.pvalue
            yield measure, arm, control, len(differences), differences.mean(), low, high, p


def _corrected(rows: list[tuple[object, ...]], columns: list[str]) -> pd.DataFrame:
    """All tests of one measure are one family for Holm's correction."""
    tests = pd.DataFrame(rows, columns=["measure", "first", "second", *columns, "p"]).assign(p_holm=np.nan)
    for _, family in tests.dropna(subset="p").groupby("measure"):
        tests.loc[family.index, "p_holm"] = multipletests(family["p"], method="holm")[1]
    return tests
