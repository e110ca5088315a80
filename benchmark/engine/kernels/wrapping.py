"""What all stand-ins have in common."""

from typing import Any

from benchmark.engine.kernels.means import Training


class StandIn:
    """Wraps the real step, which answers for all that is not overridden, and also fits wherever the kernel declines."""

    def __init__(self, step: Any, training: Training) -> None:
        self.step, self.training = step, training

    @staticmethod
    def serves(step: Any) -> bool:
        """Whether the kernel covers the step's parameters."""
        return True

    def __getattr__(self, name: str) -> Any:
        if name == "step":  # while it is being copied
            raise AttributeError(name)
        return getattr(self.step, name)

    def fit_transform(self, X: Any, y: Any) -> Any:
        return self.fit(X, y).transform(X)
