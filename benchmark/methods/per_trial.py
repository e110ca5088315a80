"""What all steps share that learn nothing."""

from typing import Any, Self

from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags


class FixedTransformer(TransformerMixin, BaseEstimator):
    """The engine shares a subclass's work between folds only if that class itself says `per_trial = True`."""

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Do nothing: this step treats each trial alone.

        Parameters
        ----------
        X, y : array-like
            Ignored.

        Returns
        -------
        self
        """
        return self

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit, tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, False, True
        return tags
