"""The options of every command that gives verdicts."""

from typing import Annotated

from typer import Option

Verdict = Annotated[
    str | None,
    Option(
        metavar="familywise|paper",
        help="The rule: at most 5% of tables with a false winner, or the MOABB paper's rank test. "
        "Default: that of the study or results folder, else familywise.",
    ),
]
Margin = Annotated[
    float | None,
    Option(metavar="SCORE", help="The smallest difference that matters, such as 0.02. Tests pairs for equivalence."),
]
