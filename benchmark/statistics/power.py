"""How many subjects a comparison needs."""

import math
from bisect import bisect_left

POWER = 0.8
MOST_SUBJECTS = 10_000


def fewest_subjects(alpha: float) -> int:
    """Below this, one pipeline wins on every subject by luck more often than `alpha`: 6 subjects at 0.05."""
    return math.ceil(1 - math.log2(alpha))


def subjects_needed(statistic: float, df2: float, n_subjects: int, alpha: float) -> int | None:
    """Subjects in all that give the pair's test 80% power at level `alpha`, if the observed effect is the true one.

    All datasets are taken to grow in proportion, so the statistic and its degrees of freedom grow with the number
    of subjects. None if it takes more than 10 000.
    """
    from statsmodels.stats.power import ttest_power

    def enough(count: int) -> bool:
        df = max(1.0, (df2 + 1) * count / n_subjects - 1)
        return not ttest_power(math.sqrt(statistic / n_subjects), count, alpha, df) < POWER  # NaN where it is all but 1

    needed = bisect_left(range(MOST_SUBJECTS + 1), True, lo=2, key=enough)
    return needed if needed <= MOST_SUBJECTS else None
