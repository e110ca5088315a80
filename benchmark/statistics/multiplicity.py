"""Corrections of p-values for the number of comparisons."""

from collections.abc import Sequence


def bonferroni(p: float | None, n_levels: int) -> float | None:
    """As in the MOABB paper: bounds the error among one pipeline's N - 1 comparisons, not over all pairs."""
    return None if p is None else min(1.0, (n_levels - 1) * p)


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Bounds the error over all tests (Holm 1979). A test that could not be made does not count."""
    # statsmodels runs the garbage collector on each call: 60 ms, where all of a group's statistics take about 20.
    made = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    adjusted: list[float | None] = [None] * len(p_values)
    highest = 0.0
    for position, (p, index) in enumerate(made):
        highest = max(highest, min(1.0, (len(made) - position) * p))
        adjusted[index] = highest
    return adjusted
