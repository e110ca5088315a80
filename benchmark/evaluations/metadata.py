"""What a step, search or scorer can ask about its trials through scikit-learn's metadata routing."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmark.evaluations.folds import Index
from benchmark.paradigms.trials import Origins

PER_TRIAL = ("subjects", "sessions", "runs", "groups", "sample_weight")
_LEVELS = ("dataset", "subject", "session", "run")


class Metadata:
    """A column for each name in `PER_TRIAL`. `groups` are those that the split keeps together among `train`."""

    def __init__(self, origins: Origins, train: Index, groups: Index | None = None) -> None:
        self._origins, self._train, self._given = origins, train, groups

    def of(self, name: str, index: Index) -> NDArray[Any]:
        return np.asarray(getattr(self, name)[index])

    @cached_property
    def subjects(self) -> NDArray[Any]:
        """As in MOABB's metadata. Subject 1 of one dataset is not subject 1 of another."""
        origins = self._origins
        if (origins.dataset != origins.dataset[0]).any():
            return np.strings.add(np.strings.add(origins.dataset, "/"), origins.subject).astype(object)
        return np.asarray(origins.table()["subject"].to_numpy())

    @property
    def sessions(self) -> NDArray[Any]:
        return self._origins.session.astype(object)

    @property
    def runs(self) -> NDArray[Any]:
        return self._origins.run.astype(object)

    @property
    def sample_weight(self) -> NDArray[np.float64]:
        return np.ones(len(self._origins)) if self._origins.weight is None else self._origins.weight

    @cached_property
    def groups(self) -> NDArray[Any]:
        """The split's own groups, else the coarsest level of which the training trials hold several."""
        origins, train, given = self._origins, self._train, self._given
        given = given if given is not None and np.ptp(given) else None
        levels = [_LEVELS[: depth + 1] for depth in range(len(_LEVELS))]
        for level in [*levels, (*_LEVELS[:3], "block"), (*_LEVELS[:3], "stretch")]:
            numbers = origins.groups(*level)
            if np.ptp(numbers[train]) and (given is None or _same_groups(numbers[train], given)):
                names = self.subjects if level[-1] == "subject" else getattr(origins, level[-1])
                return names if _same_groups(names, numbers) else numbers
        groups = np.full(len(origins), -1)
        groups[train] = 0 if given is None else given
        return groups


def _same_groups(first: NDArray[Any], second: NDArray[Any]) -> bool:
    pairs = set(zip(first.tolist(), second.tolist(), strict=True))
    return len(pairs) == len(set(first.tolist())) == len(set(second.tolist()))


def requests_of(consumer: Any, method: str, offered: Iterable[str] = PER_TRIAL) -> dict[str, str]:
    """For each argument of the method that is to get metadata, which. They differ where it has an alias."""
    from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, get_routing_for_object

    if not hasattr(consumer, "get_metadata_routing"):
        return {}
    # A meta-estimator's fit_transform passes on what its parts request for fit, which `consumes` does not tell.
    parts = [consumer, *(consumer.get_params().values() if hasattr(consumer, "get_params") else ())]
    methods, wanted = [method, *("fit", "transform") * method.startswith("fit")], set[str]()
    for part in [part for part in parts if hasattr(part, "get_metadata_routing") and not isinstance(part, type)]:
        try:
            routes = get_routing_for_object(part)
        except NotImplementedError:  # as AdaBoost says of itself
            if part is consumer:
                return {}
            continue
        wanted.update(name for one in methods for name in routes.consumes(one, list(offered)))
    if not wanted:
        return {}
    router = MetadataRouter(owner="benchmark").add(
        consumer=consumer, method_mapping=MethodMapping().add(caller=method, callee=method)
    )
    return dict(router.route_params(caller=method, params={name: name for name in wanted}).consumer[method])


def routing(arguments: object) -> AbstractContextManager[Any]:
    """Switched on only for a call that has metadata, since it changes what other calls accept."""
    from sklearn import config_context

    return config_context(enable_metadata_routing=True) if arguments else nullcontext()
