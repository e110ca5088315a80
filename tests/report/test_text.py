import csv
import re

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from markupsafe import escape

from benchmark.api.comparing import compare
from benchmark.report.methods import describe_methods
from benchmark.report.tables import guard_text, latex_table, markdown_table, unguard_text, write_csv
from benchmark.statistics.analysis import analyse
from benchmark.store.provenance import Provenance
from tests.score_samples import simulated_scores, swept_scores

NAMES = ["<script>alert(1)</script>", "=1+1", "a_b & 50%", r"\input{x} $y$ #1 ~^", "a | *b* [c](d)"]


def summary(scores):
    return str(compare(scores))


def test_a_spreadsheet_gets_no_formula_and_numbers_stay_numbers(tmp_path):
    frame = pd.DataFrame({"=name": ["=1+1", "@x", " +A1", "-0.5", "a_b & 50%"], "score": [-0.5, 1, 2, 3, 4]})
    write_csv(frame, tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8", newline="") as file:
        names, scores = zip(*csv.reader(file), strict=True)
    assert names == ("'=name", "'=1+1", "'@x", "' +A1", "-0.5", "a_b & 50%")
    assert scores[1] == "-0.5"
    assert frame["=name"][0] == "=1+1"


@given(st.text("'=+-@ \t1a", max_size=5))
def test_guarded_text_reads_back(text):
    assert unguard_text(guard_text(text)) == text


def test_names_stay_text_in_latex():
    lines = latex_table("50%", ["Pipeline", "Mean"], [[name, "0.5"] for name in NAMES]).splitlines()
    assert lines[2] == r"\caption{50\%}"
    assert lines[7:12] == [
        r"\textless{}script\textgreater{}alert(1)\textless{}/script\textgreater{} & 0.5 \\",
        r"=1+1 & 0.5 \\",
        r"a\_b \& 50\% & 0.5 \\",
        r"\textbackslash{}input\{x\} \$y\$ \#1 \textasciitilde{}\textasciicircum{} & 0.5 \\",
        r"a \textbar{} {*}b{*} {[}c{]}(d) & 0.5 \\",
    ]


def test_names_stay_text_in_rendered_markdown():
    page = MarkdownIt().enable("table").render(markdown_table("x", ["Pipeline", "Mean"], [[x, "1"] for x in NAMES]))
    assert re.findall(r'<td style="text-align:left">(.*)</td>', page) == [escape(name) for name in NAMES]


def test_the_terminal_ranks_and_gives_verdicts():
    text = summary(simulated_scores(pipelines=["[red]CSP", "T\x1b[2JS"], step=0.05))
    assert "SIMULATED DATA" in text
    assert re.search(r"1  T \[2JS .*\n +2  \[red\]CSP", text)
    assert "T [2JS is better than [red]CSP (p < 0.001)." in text


def test_real_data_is_not_called_simulated_and_little_data_gets_no_verdict():
    text = summary(simulated_scores([3], step=0.1, simulated=False))
    assert "not enough data" in text
    assert not re.search("SIMULATED|better|nan", text)


def test_a_long_sweep_is_one_table():
    text = summary(swept_scores("length", range(1, 21), sizes=[8], pipelines=["CSP", "TS"]))
    assert text.count("Ranking over") == 1
    assert "Mean score by length" in text
    assert "19 more swept points" in text


@pytest.fixture
def record():
    given_entry = "@book{own, title = {Given}}"
    return Provenance(
        settings={"seed": 7},
        versions={"mne": "1.2.3"},
        datasets=[{"name": "Set1", "citations": ["https://doi.org/10.1000/a_b"]}],
        paradigms=[{"name": name, "method": f"Cut as {name}."} for name in ("mu", "bank", "unused")],
        evaluations=[{"name": "within-session", "method": "Trials were split five ways.", "citations": [given_entry]}],
        pipelines=[
            {"name": "CSP", "citations": ["doi:10.1000/a_b", "Notes & {more"], "steps": ["CSP", "LDA"], "grid": {}},
            {"name": "TS", "citations": [], "steps": ["SVC"], "grid": {"svc__C": "[1, 2]"}},
            {"name": "Skipped", "citations": ["10.1000/never"], "steps": [], "grid": {}},
        ],
    )


def test_the_methods_say_what_was_run_and_cite_only_what_was_given(record):
    methods = describe_methods(analyse(simulated_scores([8], ["CSP", "TS"])), record, {"mu": ["CSP"], "bank": ["TS"]})
    text, bibtex = methods.latex(), methods.bibtex()
    for part in ("Set1 (simulated data, 8 subjects)", r"five ways~\cite{own}.", r"svc\_\_C", "seed 7", "mne 1.2.3"):
        assert part in text
    assert "For CSP: Cut as mu. For TS: Cut as bank. Trials" in text
    assert "Skipped" not in text
    cited = {key for keys in re.findall(r"\\cite\{(.*?)\}", text) for key in keys.split(",")}
    assert sorted(re.findall(r"@\w+\{(.*?),", bibtex)) == sorted(cited)
    assert re.findall(r"doi = \{(.*)\}", bibtex) == ["10.1000/a_b"]
    assert bibtex.count("author") == 1  # of the test
    assert bibtex.count("{") == bibtex.count("}")


def test_the_methods_claim_no_test_that_was_not_made():
    methods = describe_methods(analyse(simulated_scores([2])), None, {})
    assert "too few subjects" in methods.plain()
    assert methods.bibtex() == ""


def test_a_large_latex_table_is_split_without_losing_a_cell():
    rows = [[f"row{row}", *(f"cell{row}x{column}" for column in range(12))] for row in range(50)]
    text = latex_table("x", ["Pipeline", *map(str, range(12))], rows)
    assert text.count(r"\begin{table}") == 4
    assert sorted(re.findall(r"cell\w+", text)) == sorted(cell for row in rows for cell in row[1:])


def test_the_methods_name_the_rule_that_was_used():
    scores = simulated_scores([8], evaluation="cross-subject")
    ours, paper = (describe_methods(compare(scores, verdict=x).stats, None, {}) for x in ("familywise", "paper"))
    assert "max-T" in ours.plain()
    assert "tests and intervals assumed 2.5 times" in ours.plain()
    assert "Bonferroni" not in ours.plain()
    assert "max-T" not in paper.plain()
    assert "journal = {Journal of Statistical Software}" in paper.bibtex()


def test_the_methods_claim_no_filter_for_bare_arrays(record):
    record.datasets[0]["has_rate"] = False
    text = describe_methods(analyse(simulated_scores([8], ["CSP", "TS"])), record, {"mu": ["CSP", "TS"]}).plain()
    assert "Set1 were given as arrays and used as they were, with no filter" in text
    assert "Cut as mu" not in text
