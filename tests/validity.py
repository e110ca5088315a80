"""Simulations of every rate that the statistics promise: `make validity`. The tests run a small part of them."""

import sys
from itertools import product

import numpy as np
from scipy import special

from benchmark.statistics.chance import chance_threshold
from benchmark.statistics.groups import SHARED_TRAINING, matched_means
from benchmark.statistics.intervals import equivalence_p, mean_and_error, mean_interval
from benchmark.statistics.pairs import familywise_p, paired_differences
from benchmark.statistics.power import subjects_needed

ALPHA = 0.05
MISSED = []
KINDS = ("plain", "ties", "ceiling", "skew", "missing", "families")
DESIGNS = ((6,), (10,), (30,), (4, 9, 10), (2, 30))
LAWS = {
    "beta, mean 0.70": lambda random, size: random.beta(7, 3, size),
    "beta, mean 0.93": lambda random, size: random.beta(5, 0.4, size),
    "clipped normal, mean 0.93": lambda random, size: random.normal(1.02, 0.2, size).clip(0, 1),
    "one in eight near chance, mean 0.93": lambda random, size: np.where(
        random.random(size) < 0.125, random.normal(0.6, 0.08, size), random.beta(40, 1, size)
    ),
    "one in five near chance, mean 0.86": lambda random, size: np.where(
        random.random(size) < 0.2, random.normal(0.55, 0.06, size), random.beta(30, 2, size)
    ),
}


def table(random, sizes, pipelines, kind="plain", gain=0.0):
    """For each dataset, (subjects, sessions, pipelines). The first pipeline is `gain` above the others."""
    blocks = []
    for size, level in zip(sizes, (0.72, 0.8, 0.66), strict=False):
        shape = (size, 2 if kind == "missing" else 1, pipelines)
        noise = 1 - random.lognormal(0, 0.8, shape) if kind == "skew" else random.normal(size=shape)
        if kind == "families":  # variants of three methods: close to each other, and the methods unequally noisy
            family = np.arange(pipelines) % 3
            noise = 0.2 * noise + (random.normal(size=(size, 1, 3)) * [0.3, 1, 2])[..., family]
        scores = (0.97 if kind == "ceiling" else level) + random.normal(0, 0.1, (*shape[:2], 1)) + 0.04 * noise
        scores[..., 0] += gain
        if kind == "missing":  # at random, and the first pipeline also wherever a session is hard
            scores[scores.mean(axis=2) < level - 0.08, 0] = np.nan
            scores[random.random(shape) < 0.1] = np.nan
        blocks.append((np.round(scores * 16) / 16 if kind == "ties" else scores).clip(0, 1))
    return blocks


def left_out_subjects(random, subjects, pipelines, effect, folds=None):
    """ROC-AUCs of equal nearest-mean decoders, each with ten features of its own, trained on the other subjects."""
    sign, fold = np.tile([1, -1], 22), np.arange(subjects) % (folds or subjects)
    features = random.normal(size=(pipelines, subjects, 44, 10))
    features[..., 0] += effect * sign
    weights = (fold[:, None] != fold) @ (sign @ features)
    return [_auc(np.einsum("pstf,psf->pst", features, weights), sign > 0).T[:, None]]


def _auc(values, positive):
    return (values[..., positive, None] > values[..., None, ~positive]).mean(axis=(-2, -1))


def differences(blocks):
    subjects = [np.repeat(np.arange(len(block)), block.shape[1]) for block in blocks]
    return paired_differences([matched_means(np.vstack(x), who) for x, who in zip(blocks, subjects, strict=True)])


def winners(blocks, inflation=1.0):
    """For each pair, whether the default rule names one. The first pipeline's pairs come first."""
    return familywise_p(differences(blocks), inflation, ALPHA) < ALPHA


def false_winners(random, tables, sizes, pipelines, kind):
    return np.mean([winners(table(random, sizes, pipelines, kind)).any() for _ in range(tables)])


def false_across_subjects(random, tables, *setting, inflation=SHARED_TRAINING):
    return np.mean([winners(left_out_subjects(random, *setting), inflation).any() for _ in range(tables)])


def true_gains(random, tables):
    """The share of one pipeline's seven gains that is found, and of tables with a false winner among the rest."""
    found = np.array([winners(table(random, (5, 7), 8, gain=0.08)) for _ in range(tables)])
    return found[:, :7].mean(), found[:, 7:].any(axis=1).mean()


def advice_followed(random, tables, sizes, pipelines, margin):
    """How often the number of subjects advised for an undecided pair shows a true difference of the margin."""
    shown = []
    while len(shown) < tables:
        pilot = table(random, sizes, pipelines, gain=margin)
        if not winners(pilot)[0]:
            _, error, df = mean_and_error([block[0] for block in differences(pilot)])
            if needed := subjects_needed(margin, error, df, sum(sizes), pipelines, ALPHA):
                larger = [round(size * needed / sum(sizes)) for size in sizes]
                shown.append(winners(table(random, larger, pipelines, gain=margin))[0])
    return np.mean(shown)


def false_equivalence(random, tables, sizes, kind):
    """How often two pipelines that differ by just the margin are called equivalent."""
    pairs = ([block[0] for block in differences(table(random, sizes, 2, kind, 0.04))] for _ in range(tables))
    return np.mean([equivalence_p(pair, 0.04) < ALPHA for pair in pairs])


def coverage(random, tables, law, subjects):
    truth = LAWS[law](random, 10**6).mean()
    bounds = (mean_interval([LAWS[law](random, subjects)], ALPHA, (0, 1))["ci"] for _ in range(tables))
    return np.mean([ends is not None and ends[0] <= truth <= ends[1] for ends in bounds])


def noise_above_chance(random, tables, trials, features):
    """How often five-fold cross-validation of noise exceeds the threshold: by ROC-AUC, and by accuracy."""
    positive, fold = np.arange(trials) % 2 == 1, np.arange(trials) // 2 % 5
    data, scores = random.normal(size=(tables, trials, features)), []
    for tested in (fold == number for number in range(5)):
        high, low = (data[:, ~tested & side].mean(axis=1, keepdims=True) for side in (positive, ~positive))
        values = np.sum((data[:, tested] - (high + low) / 2) * (high - low), axis=2)
        scores.append([_auc(values, positive[tested]), np.mean((values > 0) == positive[tested], axis=1)])
    limits = [chance_threshold(name, trials, 2, np.mean(~positive), ALPHA) for name in ("roc_auc", "accuracy")]
    return np.mean(np.add(limits, 1e-12) < np.mean(scores, axis=0).T, axis=0)


def slack(rate, tables, cells=1):
    """The simulation error that the worst of so many cells exceeds once in twenty runs."""
    return -special.ndtri(0.05 / cells) * np.sqrt(rate * (1 - rate) / tables)


def show(label, rates, low=0.0, high=1.0):
    met = low <= np.min(rates) and np.max(rates) <= high
    MISSED.append(not met)
    print(f"{'ok    ' if met else 'MISSED'} {label}: {', '.join(f'{x:.1%}' for x in np.ravel(rates))}", flush=True)


def equal_pipelines(tables):
    random = np.random.default_rng(42)
    print(f"Simulated data, {tables} tables each.\nFalse winners among equal pipelines, for scores: {', '.join(KINDS)}")
    cells, rates = list(product(DESIGNS, (2, 5, 10, 25))), []
    for sizes, count in cells:
        rates.append([false_winners(random, tables, sizes, count, kind) for kind in KINDS])
        show(f"{sizes} subjects, {count} pipelines", rates[-1], high=ALPHA + slack(ALPHA, tables, len(cells) * 6))
    show("all of these", np.mean(rates, axis=0), high=ALPHA + slack(ALPHA, tables * len(cells), 6))


def other_rates(tables):
    random = np.random.default_rng(42)
    print("False winners across subjects, at a ROC-AUC of 0.50, 0.52 and 0.70")
    for subjects, count, folds in ((6, 2, None), (10, 2, None), (30, 2, None), (10, 10, None), (30, 5, 5), (30, 2, 2)):
        rates = [false_across_subjects(random, tables, subjects, count, effect, folds) for effect in (0, 0.1, 0.4)]
        show(f"{subjects} subjects, {count} pipelines, {folds or subjects} folds", rates, high=0.075)
    found, false = true_gains(random, tables)
    show("True gains found (8 pipelines, 5 and 7 subjects, gain 0.08)", found, low=0.62)
    show("False winners beside them", false, high=ALPHA + slack(ALPHA, tables))
    for sizes, count, margin in (
        ((10,), 2, 0.01),
        ((10,), 2, 0.02),
        ((6,), 2, 0.04),
        ((5, 7), 8, 0.04),
        ((30,), 5, 0.02),
    ):
        rate = advice_followed(random, tables, sizes, count, margin)
        show(f"Advice followed ({sizes} subjects, {count} pipelines, margin {margin})", rate, 0.75, 0.9)
    rates = [false_equivalence(random, tables, sizes, kind) for sizes in DESIGNS[1:4] for kind in ("plain", "skew")]
    show("False equivalence", rates, high=ALPHA + slack(ALPHA, tables, 6))
    for law in LAWS:
        rates = [coverage(random, 4 * tables, law, subjects) for subjects in (6, 10, 15, 30)]
        show(f"Coverage, {law}; 6, 10, 15, 30 subjects", rates, 0.93)
    for trials, features in ((20, 6), (45, 6), (45, 30), (200, 10)):
        rates = noise_above_chance(random, 4 * tables, trials, features)
        show(f"Noise above chance ({trials} trials, {features} features)", rates, high=ALPHA + slack(ALPHA, 4 * tables))


def main(tables=1000):
    equal_pipelines(tables)
    other_rates(tables)
    return int(any(MISSED))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
