"""How many subjects a comparison needs."""

import math
from bisect import bisect_left

from scipy import special

from benchmark.statistics.friedman import range_quantile

MOST_SUBJECTS = 10_000
_POWER = 0.89  # at the estimated spread, whose own error brings the chance down to about four in five


def fewest_subjects(alpha: float) -> int:
    """Below this, one pipeline wins on every subject by luck more often than `alpha`: 6 subjects at 0.05."""
    return math.ceil(1 - math.log2(alpha))


def subjects_needed(margin: float, error: float, df: float, n_subjects: int, n_levels: int, alpha: float) -> int | None:
    """Subjects in all with which the default rule shows a true difference of `margin` about four times in five.

    `error` is the standard error of the mean difference among `n_subjects`, with `df` degrees of freedom; all datasets
    are taken to grow in proportion. The observed difference plays no part: where it is undecided, it is mostly noise.
    None if it takes no more subjects than there are, or over 10 000.
    """
    from statsmodels.stats.power import ttest_power

    level = 2 * special.ndtr(-range_quantile(n_levels, 1 - alpha) / math.sqrt(2))  # what max-T leaves for one pair
    effect = margin / (error * math.sqrt(n_subjects))

    def enough(count: int) -> bool:
        return not ttest_power(effect, count, level, (df + 1) * count / n_subjects - 1) < _POWER  # NaN if all but 1

    needed = bisect_left(range(MOST_SUBJECTS + 1), True, lo=n_subjects, key=enough)
    return needed if n_subjects < needed <= MOST_SUBJECTS else None
