"""How verdicts are reached."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, Self

from benchmark.errors import InputError, suggest

FAMILYWISE, PAPER = RULES = ("familywise", "paper")


@dataclass(frozen=True)
class Rule:
    verdict: str = FAMILYWISE
    """`familywise` bounds the chance of any false winner in a table; `paper` is the MOABB paper's rank test."""
    margin: float | None = None
    """The smallest difference in score that matters."""
    alpha: float = 0.05

    def __post_init__(self) -> None:
        if self.verdict not in RULES:
            raise InputError(f"verdict is {self.verdict!r}, which is no rule. {suggest(str(self.verdict), RULES)}")
        if self.margin is not None:
            if isinstance(self.margin, bool) or not isinstance(self.margin, Real) or not 0 < self.margin < math.inf:
                raise InputError(f"margin is {self.margin!r}. Give a difference in score above 0, such as 0.02.")
            object.__setattr__(self, "margin", float(self.margin))  # it may be NumPy's
        if not 0 < self.alpha < 1:
            raise InputError(f"alpha is {self.alpha}. It must lie between 0 and 1, such as 0.05.")

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        """The rule that a run recorded."""
        return cls(settings.get("verdict") or FAMILYWISE, settings.get("margin"))

    def changed(self, verdict: str | None, margin: float | None) -> Self:
        """With what the user asks for in place of its own."""
        return type(self)(self.verdict if verdict is None else verdict, self.margin if margin is None else margin)

    def settings(self) -> dict[str, Any]:
        """For a run's record."""
        return {"verdict": self.verdict} | ({} if self.margin is None else {"margin": self.margin})
