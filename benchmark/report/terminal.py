"""The ranked table and the verdicts, as the terminal and a notebook show them."""

from collections.abc import Iterator
from dataclasses import replace

from benchmark.console import Table
from benchmark.report import layout, sentences, wording
from benchmark.report.transfer import twin_of
from benchmark.report.wording import Entry


def summary(stats: list[Entry]) -> Iterator[str | Table]:
    """Each featured group's ranking and verdicts, then each sweep."""
    if not stats:
        yield "There are no scores to compare."
    shown = layout.featured(stats)
    for entry in (stats[index] for index in shown):
        table = layout.ranking_table(entry)
        rows = [[f"{rank:>3}", *row] for rank, row in enumerate(table.rows, 1)]
        yield replace(table, header=["", *table.header], rows=rows, names=2)
        yield from (*sentences.verdicts(entry), sentences.reading_help(entry))
        yield from (f"Note: {note}" for note in entry["notes"])
    for entries in layout.curves(stats):
        yield f"{wording.title(entries[0])}, over time:" if entries[0]["course"] else layout.curve_table(entries)
        yield from (
            f"{entry['pipeline']}: {sentences.verdicts(entry)[0]}"
            for entry in entries
            if not twin_of(entry["pipeline"])
        )
        if any(len(entry["notes"]) > len(entry.get("target", {}).get("ignored_by", ())) for entry in entries):
            yield "Note: some subjects are left out of some comparisons; stats.json and the report say which."
    if hidden := sum(entry["pipeline"] is None for entry in stats) - len(shown):
        yield f"The pipelines are also compared at {hidden} more swept points: see stats.json or the report."
