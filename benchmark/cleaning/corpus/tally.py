"""The name under which `report.corpus` imports the counts."""

from benchmark.cleaning.corpus.counts import CERTAINTY_BINS
from benchmark.cleaning.corpus.counts import CleaningCounts as Tally

__all__ = ["CERTAINTY_BINS", "Tally"]
