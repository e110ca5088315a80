"""Writes the log of a window store as CSV, row by row: that of a large corpus does not fit in memory."""

import csv
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from benchmark.atomic import replacing
from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.report.tables import guard_text

_QUALITY = ("oha", "thv", "chv", "bcr")
_CRITERIA = ("flat", "deviation", "hf_noise", "correlation", "dropout", "snr", "ransac")
WINDOW_COLUMNS = (
    *("source", "subject", "start", "stop", "kept", "window", "reason"),
    *(f"{value}_{when}" for when in ("before", "after") for value in _QUALITY),
    *("mains", "mains_removal", "zapline_passes", "band"),
    *(f"bad_{criterion}" for criterion in ("nan", "marked", *_CRITERIA)),
    *("component_labels", "component_probabilities", "components_removed"),
    *(f"bad_after_ica_{criterion}" for criterion in _CRITERIA),
    *("interpolated", "zeroed", "extra", "left_out", "notes", "error"),
)
FILE_COLUMNS = ("source", "status", "reason", "subject", "sfreq", "seconds", "windows", "kept", "left_out", "notes")


def write_logs(store: WindowStore, skipped: Mapping[str, str]) -> None:
    _write(store.folder / "log.csv", WINDOW_COLUMNS, _window_rows(store))
    _write(store.folder / "files.csv", FILE_COLUMNS, _file_rows(store, skipped))


def _window_rows(store: WindowStore) -> Iterator[dict[str, Any]]:
    n_kept = 0
    for facts, rows in store.logs():
        for row in rows:
            flat = row | {"source": facts["source"], "subject": facts["subject"], "left_out": list(facts["left_out"])}
            for when in ("before", "after"):
                flat |= {f"{name}_{when}": round(value, 6) for name, value in row.get(f"quality_{when}", {}).items()}
            for search in ("bad", "bad_after_ica"):
                flat |= {f"{search}_{criterion}": names for criterion, names in row.get(search, {}).items()}
            yield flat | {"window": n_kept if row["kept"] else None}
            n_kept += row["kept"]


def _file_rows(store: WindowStore, skipped: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    for source, reason in skipped.items():
        yield {"source": source, "status": "skipped", "reason": reason}
    for facts, rows in store.logs():
        kept, errors = [], []
        for row in rows:
            kept.append(row["kept"])
            errors += [row["error"]] if "error" in row else []
        outcome = {"status": "partly done", "reason": errors[0]} if errors else {"status": "done"}
        left_out = [f"{label} ({reason})" for label, reason in facts["left_out"].items()]
        yield facts | outcome | {"windows": len(kept), "kept": sum(kept), "left_out": left_out}


def _write(path: Path, columns: Sequence[str], rows: Iterable[dict[str, Any]]) -> None:
    with replacing(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)


def _cell(value: Any) -> Any:
    return guard_text("; ".join(map(str, value)) if isinstance(value, list) else value)
