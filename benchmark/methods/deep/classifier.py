"""The scikit-learn side of any network that is trained on labelled trials."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import softmax
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from benchmark.definitions.fingerprint import fingerprint
from benchmark.digests import digest
from benchmark.errors import InputError, Unsuitable, require_extra
from benchmark.methods.deep.training.schedule import Schedule, schedule_of
from benchmark.methods.deep.training.validation import held_out

_WITHIN_GROUPS = (
    "no whole training subjects, sessions or stretches come near its validation_share, so the last trials of each "
    "chose the epoch."
)


class TorchClassifier(ClassifierMixin, BaseEstimator):
    """The base of all networks: trains the module that `build` returns, and keeps the epoch of lowest validation loss.

    A subclass has a constructor that stores its arguments, `random_state` among them. Arguments or attributes named
    `epochs`, `batch_size`, `optimizer`, `learning_rate`, `betas`, `weight_decay`, `warm_up` and `patience` set the
    training; `device`, `validation_share`, `warm_start` and `min_trials` are optional too.

    Attributes
    ----------
    classes_ : ndarray of shape (classes,)
        The labels, sorted.
    module_ : torch.nn.Module
        The trained network.
    training_record_ : dict
        The curves, the best epoch and the time that an epoch took. A run stores it with each fold.

    Examples
    --------
    >>> import numpy as np
    >>> from torch import nn
    >>> class Linear(TorchClassifier):
    ...     def __init__(self, learning_rate=0.1, random_state=0):
    ...         self.learning_rate, self.random_state = learning_rate, random_state
    ...     def build(self, shape, n_classes):
    ...         return nn.Linear(shape[0], n_classes)
    >>> X = np.repeat([[-1.0], [1.0]], 10, axis=0)
    >>> Linear().fit(X, ["left"] * 10 + ["right"] * 10).predict([[2.0]]).tolist()
    ['right']
    """

    __metadata_request__fit: ClassVar[dict[str, bool]] = {"groups": True}

    module_: Any
    random_state: Any
    device: str = "auto"
    validation_share: float = 0.2
    """Of the training trials, held out to choose the epoch when the split has no selection trials. 0 keeps the last."""
    warm_start: bool = False
    """Go on from the last fit's weights and calibration. A layer whose shape has changed starts anew."""
    min_trials: int = 0
    """A run skips the pipeline where a training set has fewer trials of some class."""
    smallest_batch: int = 1
    """An epoch's last batch is left out if it has fewer trials."""

    def build(self, shape: tuple[int, ...], n_classes: int) -> Any:
        """Make the network, with random weights. torch is seeded.

        Parameters
        ----------
        shape : tuple of int
            Of one trial, after `prepare`.
        n_classes : int
            In the training trials.

        Returns
        -------
        torch.nn.Module
            From (batch, *shape) to a logit for each class, or to one logit for two classes.
        """
        raise NotImplementedError

    def calibrate(self, X: NDArray[Any]) -> None:
        """Learn whatever `prepare` needs.

        Parameters
        ----------
        X : ndarray of shape (trials, ...)
            The training trials.
        """

    def prepare(self, X: NDArray[Any]) -> NDArray[Any]:
        """Make the network's input, treating each trial alone.

        Parameters
        ----------
        X : ndarray of shape (trials, ...)
            As the step gets them.

        Returns
        -------
        ndarray of shape (trials, ...)
        """
        return X

    def check_ready(self) -> None:
        """Refuse wrong parameters and a missing package or file, before any data is loaded."""
        require_extra("deep", "torch", type(self).__name__)
        self.schedule()

    def check_training(self, fewest: int) -> None:
        """Decline a run whose training sets are too small.

        Parameters
        ----------
        fewest : int
            The size of the smallest class in any training set.
        """
        if fewest < self.min_trials:
            raise Unsuitable(
                f"{type(self).__name__} wants {self.min_trials} training trials of each class. Pool subjects with "
                "--evaluation subject-split, or lower its min_trials."
            )

    def schedule(self) -> Schedule:
        """Collect the settings of the training from the estimator's attributes.

        Returns
        -------
        Schedule
            Epochs, batch size, optimiser and patience, checked.
        """
        own = {name: getattr(self, name) for name in Schedule.model_fields if hasattr(self, name)}
        return schedule_of(type(self).__name__, **own)

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike,
        X_val: ArrayLike | None = None,
        y_val: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Train the network.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts. After an encoder, (trials, features).
        y : array-like of shape (trials,)
            The label of each trial, of any type.
        X_val, y_val : array-like, optional
            Trials and labels that choose the epoch. Default: `validation_share` of the training trials.
        groups : array-like of shape (trials,), optional
            The subject, session or stretch of each trial. Whole groups are held out to validate if they come near
            `validation_share`, and otherwise the last trials of each.

        Returns
        -------
        self
        """
        self.check_ready()
        from benchmark.methods.deep.training.processes import seeded

        X = np.asarray(X)
        self.classes_, labels = np.unique(np.asarray(y), return_inverse=True)
        if len(X) != len(labels) or len(self.classes_) < 2:
            raise InputError(f"{type(self).__name__} needs one label for each trial, and two classes at the least.")
        self.seed_ = seed_of(self.random_state)
        facts: dict[str, Any] = {"seed": self.seed_}
        if X_val is None:
            held = held_out(labels, groups, self.validation_share, self.seed_)
            if groups is not None and np.isin(np.asarray(groups)[held], np.asarray(groups)[~held]).any():
                facts["notes"] = [_WITHIN_GROUPS]
            X, labels, X_val, labels_val = X[~held], labels[~held], X[held], labels[held]
        else:
            known = np.isin(np.asarray(y_val), self.classes_)
            X_val, labels_val = np.asarray(X_val)[known], np.searchsorted(self.classes_, np.asarray(y_val)[known])
        earlier = self.module_.state_dict() if self.warm_start and hasattr(self, "module_") else {}
        if not earlier:
            self.calibrate(X)
        training = (self._inputs(X), labels)
        validation = (self._inputs(X_val), labels_val) if len(labels_val) else None
        with seeded(self.seed_):
            self.module_ = self.build(training[0].shape[1:], len(self.classes_))
        shapes = {name: value.shape for name, value in self.module_.state_dict().items()}
        kept = {name: value for name, value in earlier.items() if shapes.get(name) == value.shape}
        self.module_.load_state_dict(kept, strict=False)
        if origin := self._origin():
            facts |= {"pretext": origin[0], "twin": twin_key(self, origin[1], X, labels)}
        self.training_record_ = self.train(training, validation) | facts | {"validation_trials": len(labels_val)}
        return self

    def _origin(self) -> tuple[str, Any] | None:
        """Of a network that may start from a checkpoint: its pretext or `none`, and all its other settings."""
        return None

    def train(self, training: tuple[Any, Any], validation: tuple[Any, Any] | None) -> dict[str, Any]:
        """Train `module_` in place.

        Parameters
        ----------
        training : tuple of ndarray
            Prepared inputs, and their classes as 0, 1, ...
        validation : tuple of ndarray or None
            The same of the trials that choose the epoch.

        Returns
        -------
        dict
            What becomes `training_record_`.
        """
        from benchmark.methods.deep.training.loop import Arrays, train
        from benchmark.methods.deep.training.processes import alone
        from benchmark.methods.deep.training.supervised import classification, with_auc

        return train(
            self.module_,
            classification,
            Arrays(*training),
            Arrays(*validation) if validation else None,
            self.schedule(),
            seed=self.seed_,
            summarise=with_auc,
            processes=alone(self.device),
            smallest_batch=self.smallest_batch,
        ).record()

    def decision_function(self, X: ArrayLike) -> NDArray[np.float64]:
        """Give the network's logits.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts. After an encoder, (trials, features).

        Returns
        -------
        ndarray of shape (trials, classes) or (trials,)
            With two classes, the second's logit less the first's.
        """
        logits = self._logits(X)
        return logits[:, 1] - logits[:, 0] if len(self.classes_) == 2 else logits

    def predict_proba(self, X: ArrayLike) -> NDArray[np.float64]:
        """Give the softmax of the logits.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts. After an encoder, (trials, features).

        Returns
        -------
        ndarray of shape (trials, classes)
            In the order of `classes_`.
        """
        return np.asarray(softmax(self._logits(X), axis=1))

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Name the most probable class.

        Parameters
        ----------
        X : array-like of shape (trials, channels, samples)
            In microvolts. After an encoder, (trials, features).

        Returns
        -------
        ndarray of shape (trials,)
            One of `classes_` for each trial.
        """
        chosen = self._logits(X).argmax(axis=1)
        return np.asarray(self.classes_[chosen])

    def _inputs(self, X: ArrayLike) -> NDArray[np.float32]:
        return np.ascontiguousarray(self.prepare(np.asarray(X)), dtype=np.float32)

    def _logits(self, X: ArrayLike) -> NDArray[np.float64]:
        check_is_fitted(self, "module_")
        from benchmark.methods.deep.training.supervised import apply

        return apply(self.module_, self._inputs(X), self.schedule().batch_size)


def twin_key(model: TorchClassifier, settings: Any, X: NDArray[Any], labels: NDArray[Any]) -> str:
    """Equal for two fits that differ in nothing but their pre-training."""
    return digest(fingerprint([type(model), settings]), model.seed_, X, labels)


def seed_of(random_state: Any) -> int:
    if isinstance(random_state, int | np.integer):
        return int(random_state)
    return int(check_random_state(random_state).randint(2**31))
