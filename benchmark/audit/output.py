"""What `benchmark.audit` returns."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from benchmark.audit.artefacts import CONTROLS
from benchmark.audit.findings import Finding
from benchmark.console import Table, as_html, as_text
from benchmark.report.wording import metric_name

_SCORES = ("chance", "shuffled", "chronological", "gap", "permuted")
_SHOWN = 10  # of each kind of remark


@dataclass(frozen=True, repr=False)
class AuditReport:
    """The outcome of an audit. `print` shows what `benchmark audit` does, and a notebook shows the same.

    Attributes
    ----------
    evaluation, classifier : str
        Whose splits were checked, and what the controls were scored with.
    datasets : list of dict
        For each dataset and paradigm: its size, the balanced accuracies of the controls for leaks, and under
        `brain` the scores from the eyes, the muscle band and the time before the cue, beside the best pipeline's.
    findings : list of dict
        `check`, `level` (`leak`, `warning` or `info`), `dataset` and `message` of each, the gravest first.
    failures, skipped, notes : list of str
        What could not be checked and why, and what the loaders had to say.

    Examples
    --------
    >>> import benchmark
    >>> benchmark.audit("simulated-imagery-hard", subjects=1, permutations=0, jobs=1).evaluation
    'within-session'
    """

    evaluation: str
    classifier: str
    datasets: list[dict[str, Any]]
    findings: list[Finding]
    failures: list[str]
    skipped: list[str]
    notes: list[str]

    @property
    def leaks(self) -> list[Finding]:
        """The findings which mean that scores are too high."""
        return [found for found in self.findings if found["level"] == "leak"]

    def to_json(self) -> str:
        """The attributes, as `benchmark audit --json` prints them.

        Returns
        -------
        str
            All its fields, and the version of the format.
        """
        return json.dumps({"format": 1} | asdict(self), indent=2)

    def __str__(self) -> str:
        return as_text(self._blocks())

    def __repr__(self) -> str:
        return f"<AuditReport of {', '.join(row['dataset'] for row in self.datasets)}: {self._verdict()}>"

    def _repr_html_(self) -> str:
        return as_html(self._blocks())

    def _blocks(self) -> Iterator[str | Table]:
        rows = [
            [
                *(_name(row), row["paradigm"]),
                *(str(row[key]) for key in ("subjects", "trials")),
                *("-" if row[key] is None else f"{row[key]:z.3f}" for key in (*_SCORES, "p_value")),
            ]
            for row in self.datasets
        ]
        header = ["dataset", "paradigm", "subjects", "trials", *_SCORES, "p"]
        yield Table(f"Balanced accuracy of {self.classifier} within sessions:", header, rows, names=2)
        yield from self._brain()
        for found in self.findings:
            yield f"{found['level'].upper()} in {found['dataset']}, {found['check']}: {found['message']}"
        for label, remarks in (("Failed", self.failures), ("Skipped", self.skipped), ("Note", self.notes)):
            yield from (f"{label}: {remark}" for remark in remarks[:_SHOWN])
            if len(remarks) > _SHOWN:
                yield f"{label}: {len(remarks) - _SHOWN} more; --json lists them all."
        yield self._verdict()

    def _brain(self) -> Iterator[str | Table]:
        rows = [
            [
                *(_name(row), row["paradigm"], metric_name(brain := row["brain"]), brain["best"] or "-"),
                *("-" if brain[key] is None else f"{brain[key]:.3f}" for key in ("best_score", "chance")),
                *("not run" if brain[key] is None else f"{brain[key]:.3f}" for key in CONTROLS),
            ]
            for row in self.datasets
        ]
        header = ["dataset", "paradigm", "metric", "best pipeline", "score", "chance", *CONTROLS]
        yield Table(f"Is it the brain? The splits of {self.evaluation}, scored from other signals:", header, rows, 4)
        for row in self.datasets:
            for name, reason in row["brain"]["not_run"].items():
                whom = "some subjects of " * (row["brain"][name] is not None)
                yield f"Not run for {whom}{row['dataset']}, {name}: {reason}"

    def _verdict(self) -> str:
        count = len(self.leaks)
        scope = " in what could be checked" if self.failures or self.skipped else ""
        verdict = f"{count} sign{'s' * (count > 1)} of a leak" if count else "No leak found"
        names = dict.fromkeys(found["check"] for found in self.findings if found["check"] in CONTROLS)
        doubt = f" A score may not be the brain's: see {', '.join(names)}." * bool(names)
        return f"{verdict}{scope}, under {self.evaluation}.{doubt}"


def _name(row: dict[str, Any]) -> str:
    return str(row["dataset"] + " (simulated)" * row["simulated"])
