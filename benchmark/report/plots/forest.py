"""The standardised difference in each dataset and over all, for the leader against its nearest rivals."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmark.report import wording
from benchmark.report.plots import style
from benchmark.report.sentences import pairs_by_name
from benchmark.report.view import View

_MOST_RIVALS = 5
_MOST_ROWS = 42  # what fits on a page


def forest_plot(view: View) -> Figure | None:
    entry, pairs = view.entry, pairs_by_name(view.entry)
    leader, *others = entry["ranking"]
    most = min(_MOST_RIVALS, max(1, _MOST_ROWS // (len(entry["datasets"]) + 2)))
    rivals = [other for other in others if pairs[leader, other]["datasets"]][:most]
    if not rivals:
        return None
    rows = []
    for rival in rivals:
        pair = pairs[leader, rival]
        tests = [(f"{style.short(name)} (n = {x['n_subjects']})", x, False) for name, x in pair["datasets"].items()]
        if len(tests) > 1:
            tests.append(
                ("All datasets", pair["meta_analysis"] | {key: pair[key] for key in ("p_verdict", "verdict")}, True)
            )
        rows += [(f"against {style.short(rival)}", None, True, rival), *((*test, rival) for test in tests)]
    paired = ", and paired tests within datasets" * (entry["rule"] == "paper")
    figure = style.new_figure(
        5.6 + style.name_width([*entry["datasets"], *rivals]),
        0.7 + 0.19 * len(rows),
        wording.title(entry),
        f"Standardised mean difference with uncorrected {wording.confidence(entry)}. "
        f"Corrected p of the verdict: {wording.rule(entry)}{paired}.",
    )
    axes = figure.subplots()
    for row, (_, test, combined, rival) in enumerate(rows):
        if test is not None:
            sign = 1 if pairs[leader, rival]["a"] == leader else -1
            _draw_row(axes, row, test, sign, view.look(rival)[0], "D" if combined else "s")
    axes.set_yticks(range(len(rows)), [row[0] for row in rows])
    for label, (_, test, _, _) in zip(axes.get_yticklabels(), rows, strict=True):
        label.set_fontweight("bold" if test is None else "normal")
    axes.axvline(0, color="#777777", linewidth=0.8)
    axes.set(ylim=(len(rows) - 0.3, -0.7), xlabel=f"Standardised difference (above 0: {style.short(leader)} is ahead)")
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    return figure


def _draw_row(axes: Axes, row: int, test: dict, sign: int, colour: str, marker: str) -> None:
    label = test["verdict"] if test["p_verdict"] is None else wording.p_clause(test["p_verdict"])
    if test["smd"] is None:
        label += ", no spread"
    else:
        low, high = (sign * bound for bound in test["smd_ci"])
        size = 7 if marker == "D" else 4
        axes.plot([low, sign * test["smd"], high], [row] * 3, marker=marker, markevery=[1], color=colour, ms=size)
    axes.text(1.02, row, label, transform=axes.get_yaxis_transform(), va="center", size=8)
