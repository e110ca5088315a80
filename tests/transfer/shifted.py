import numpy as np


def shifted_subjects(count, trials, shift=1.0, effect=1.3, seed=0):
    """Simulated. The classes differ alike in all subjects, but each has its own gain in each channel."""
    random = np.random.default_rng(seed)
    subjects, y = np.arange(count).repeat(trials), np.tile([0, 1], count * trials // 2)
    X = random.normal(size=(len(y), 4, 64))
    X[np.arange(len(y)), y] *= effect
    return 10 * X * np.exp(shift * random.normal(size=(count, 4, 1)))[subjects], y, subjects
