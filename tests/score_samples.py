"""Simulated tables of scores for the tests of the statistics and the report."""

import numpy as np
import pandas as pd


def simulated_scores(sizes=(8, 12, 9), pipelines=("CSP", "MDM", "TS"), *, step=0.03, sessions=1, seed=0, **columns):
    """Each pipeline scores `step` above the one before it. `columns` overrides or adds constant columns."""
    random = np.random.default_rng(seed)
    rows = []
    for index, size in enumerate(sizes):
        channels, trials = 8 * (index + 1), 60 + 20 * (index % 3)
        for subject in range(1, size + 1):
            level = 0.7 - 0.03 * (index % 4) + random.normal(0, 0.08)
            for session in range(sessions):
                for rank, pipeline in enumerate(pipelines):
                    score = float(np.clip(level + step * rank + random.normal(0, 0.03), 0, 1))
                    seconds = 1e-5 * channels * trials * (1 + rank) ** 1.5 * random.lognormal(0, 0.15)
                    rows.append(
                        (f"Set{index + 1}", str(subject), str(session), pipeline, score, seconds, trials, channels)
                    )
    names = ["dataset", "subject", "session", "pipeline", "score", "fit_time", "n_trials", "n_channels"]
    scores = pd.DataFrame(rows, columns=names)
    constant = {"paradigm": "left-right", "evaluation": "within-session", "metric": "roc_auc", "task": "left vs right"}
    constant |= {"simulated": True, "n_classes": 2, "majority": 0.5}
    return scores.assign(**{**constant, "n_test": scores["n_trials"], "n_train": 0.8 * scores["n_trials"], **columns})


def swept_scores(key, values, **options):
    """One table per value of the swept `key`, each 0.03 above the one before."""
    parts = [simulated_scores(seed=index, **options, **{f"sweep:{key}": x}) for index, x in enumerate(values)]
    shifted = [part.assign(score=0.6 * part["score"] + 0.03 * index) for index, part in enumerate(parts)]
    return pd.concat(shifted, ignore_index=True)


def time_courses(pipelines=("Sliding",), count=201, **options):
    """Chance before the event, and a peak of 0.8 at 0.3 s."""
    times = pd.DataFrame({"sweep:time": np.linspace(-0.2, 0.8, count)})
    rows = simulated_scores(pipelines=pipelines, **options).merge(times, how="cross")
    return rows.assign(score=0.5 + (rows["score"] - 0.4) * np.exp(-(((rows["sweep:time"] - 0.3) / 0.1) ** 2)))
