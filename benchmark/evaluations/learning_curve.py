"""Within-session folds, trained on growing parts of each training set."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import Field, PositiveInt

from benchmark.errors import Unsuitable
from benchmark.evaluations.base import Split, TrainSize, shrink
from benchmark.evaluations.within_session import WithinSession
from benchmark.paradigms.trials import Origins


def size_tag(size: float, sizes: Sequence[float]) -> float | str:
    """Among counts, a share is written as a percentage: as numbers, 1 and 1.0 are the same."""
    return f"{100 * size:g}%" if isinstance(size, float) and any(isinstance(one, int) for one in sizes) else size


class LearningCurve(WithinSession):
    sizes: Annotated[tuple[TrainSize, ...], Field(min_length=1)] = (0.25, 0.5, 0.75, 1.0)
    """Training trials per class (4), or shares of them (0.25; 1.0 is all)."""
    repeats: PositiveInt = 3
    """Random draws of each size, whose scores are averaged."""

    def split(self, origins: Origins, seed: int) -> Iterator[Split | Unsuitable]:
        by_session: dict[str, list[Split]] = {}
        for split in super().split(origins, seed):
            if isinstance(split, Unsuitable):
                yield split
            else:
                by_session.setdefault(origins.session[split.test[0]], []).append(split)
        for session, splits in by_session.items():
            for size in self.sizes:
                try:
                    # All folds or none: a point of the curve must be tested on the same trials as the others.
                    yield from [
                        replace(
                            shrink(split, origins, size, self.train_pick, seed + repeat),
                            tags={"train_size": size_tag(size, self.sizes)},
                        )
                        for split in splits
                        for repeat in range(self.repeats)
                    ]
                except Unsuitable as error:
                    yield Unsuitable(f"in session {session}, {error}")

    def method(self) -> str:
        sizes = ", ".join(str(size) if isinstance(size, int) else f"{size:.0%}" for size in self.sizes)
        return f"{super().method()} Training used {sizes} of the trials of each class, drawn {self.repeats} times."
