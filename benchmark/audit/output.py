"""An audit on the terminal."""

import json
import shutil
import sys
import textwrap
from dataclasses import asdict
from typing import Any

from rich.cells import cell_len

from benchmark.audit.running import AuditReport

_SCORES = ("chance", "shuffled", "chronological", "gap", "permuted")
_SHOWN = 10  # of each kind of remark


def as_json(report: AuditReport) -> str:
    return json.dumps({"format": 1} | asdict(report), indent=2)


def as_text(report: AuditReport) -> str:
    lines = [_wrapped(f"Balanced accuracy of {report.classifier} within sessions:"), "", *_table(report.datasets), ""]
    for found in report.findings:
        lines.append(_wrapped(f"{found['level'].upper()} in {found['dataset']}, {found['check']}: {found['message']}"))
    for label, remarks in (("Failed", report.failures), ("Skipped", report.skipped), ("Note", report.notes)):
        lines += [_wrapped(f"{label}: {remark}") for remark in remarks[:_SHOWN]]
        if len(remarks) > _SHOWN:
            lines.append(f"{label}: {len(remarks) - _SHOWN} more; --json lists them all.")
    leaks = sum(found["level"] == "leak" for found in report.findings)
    scope = " in what could be checked" if report.failures or report.skipped else ""
    verdict = f"{leaks} sign{'s' * (leaks > 1)} of a leak" if leaks else "No leak found"
    return "\n".join([*lines, *[""] * bool(lines[-1]), _wrapped(f"{verdict}{scope}, under {report.evaluation}.")])


def _table(rows: list[dict[str, Any]]) -> list[str]:
    cells = [["dataset", "paradigm", "subjects", "trials", *_SCORES, "p"]]
    for row in rows:
        names = [row["dataset"] + (" (simulated)" if row["simulated"] else ""), row["paradigm"]]
        scores = ["-" if row[key] is None else f"{row[key]:z.3f}" for key in (*_SCORES, "p_value")]
        cells.append([*map(_printable, names), str(row["subjects"]), str(row["trials"]), *scores])
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell + " " * (width - cell_len(cell)) if column < 2 else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        for line in cells
    ]


def _wrapped(text: str) -> str:
    """In a file or a pipe, a finding stays on one line for grep."""
    width = max(40, shutil.get_terminal_size().columns - 1)
    return textwrap.fill(_printable(text), width, subsequent_indent="  ") if sys.stdout.isatty() else _printable(text)


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)
