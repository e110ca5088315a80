"""Compares repeated trainings of several arms, as Bary and Macq (2024) do: Welch tests and a regression."""

import itertools
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

MEASURES = ("eoc", "validation_loss", "validation_accuracy", "validation_auc", "test_loss", "test_accuracy", "test_auc")
POOLED = "Pre-trained, pooled"
_TEST_COLUMNS = ("measure", "first", "second", "difference", "t", "df", "p", "p_holm")


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame
    """One row a training: `arm`, `pretext` (empty for a pipeline that has no epochs) and the MEASURES."""
    arms: dict[str, pd.DataFrame]
    """The runs of each arm, and of the pool of pre-trained arms if there are several."""
    networks: list[str]
    """The arms that were trained in epochs."""
    control: str | None
    """The arm without pre-training, if there is exactly one."""
    tests: pd.DataFrame
    regressions: pd.DataFrame
    """By arm: `slope`, `intercept` and `r2` of the minimum validation loss on the epoch of convergence."""

    def against_control(self, measure: str, arm: str) -> tuple[float, float] | None:
        """The p-value, and the one after Holm's correction."""
        tests = self.tests
        found = tests[(tests["measure"] == measure) & (tests["first"] == arm) & (tests["second"] == self.control)]
        return (found["p"].iloc[0], found["p_holm"].iloc[0]) if len(found) else None


def compare(runs: pd.DataFrame) -> Comparison:
    own = {str(arm): part for arm, part in runs.groupby("arm", sort=False)}
    pretexts = {arm: part["pretext"].iloc[0] for arm, part in own.items()}
    controls = [arm for arm, pretext in pretexts.items() if pretext == "none"]
    pretrained = [arm for arm, pretext in pretexts.items() if pretext not in ("", "none")]
    networks, control = pretrained + controls, controls[0] if len(controls) == 1 else None
    arms, pairs = {arm: own[arm] for arm in pretrained}, list(itertools.combinations(networks, 2))
    if len(pretrained) > 1 and len(own[pretrained[0]]) > 1:
        arms[POOLED] = pd.concat(arms.values())
        pairs += [(POOLED, control)] if control else []
    arms |= {arm: own[arm] for arm in controls} | own
    tests = [row for measure in MEASURES for row in _tests(arms, pairs, measure)]
    lines = {arm: line for arm in networks if (line := regression(own[arm]["eoc"], own[arm]["validation_loss"]))}
    regressions = pd.DataFrame(list(lines.values()), index=list(lines), columns=["slope", "intercept", "r2"])
    return Comparison(runs, arms, networks, control, pd.DataFrame(tests, columns=list(_TEST_COLUMNS)), regressions)


def _tests(arms: dict[str, pd.DataFrame], pairs: Sequence[tuple[str, str]], measure: str) -> list[tuple[object, ...]]:
    """All tests of one measure are one family for the correction."""
    tried = {pair: welch(*(arms[arm][measure].dropna() for arm in pair)) for pair in pairs}
    made = {pair: test for pair, test in tried.items() if test}
    corrected = multipletests([test[-1] for test in made.values()], method="holm")[1] if made else []
    return [(measure, *pair, *test, p) for (pair, test), p in zip(made.items(), corrected, strict=True)]


def welch(first: Sequence[float], second: Sequence[float]) -> tuple[float, float, float, float] | None:
    """The difference of the means, t, its degrees of freedom and the two-sided p. None if there is no spread."""
    a, b = np.asarray(first, float), np.asarray(second, float)
    if min(len(a), len(b)) < 2 or not (np.ptp(a) or np.ptp(b)):
        return None
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Precision loss")  # one arm may well have the same value in every run
        test = stats.ttest_ind(a, b, equal_var=False)
    return float(a.mean() - b.mean()), float(test.statistic), float(test.df), float(test.pvalue)


def regression(epochs: Sequence[float], losses: Sequence[float]) -> tuple[float, float, float] | None:
    """Slope, intercept and R squared. None for fewer than three points, or if either value never changes."""
    x, y = np.asarray(epochs, float), np.asarray(losses, float)
    if len(x) < 3 or not np.ptp(x) or not np.ptp(y):
        return None
    line = stats.linregress(x, y)
    return float(line.slope), float(line.intercept), float(line.rvalue**2)


def stars(p: float) -> str:
    return "*" * sum(bool(p < level) for level in (0.05, 0.01, 1e-3, 1e-4))
