"""A store of format 1 always opens, and what is not such a store is left as it is.

Never make `simulated-results-v1` again: a new format gets a fixture of its own beside it.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from sklearn.metrics import roc_auc_score

from benchmark.results.reading import read_fits, read_predictions, read_results
from benchmark.store.database import FORMAT_VERSION, ResultsStore
from benchmark.store.provenance import Provenance
from tests.helpers import tiny

KNOWN = {("1", "MDM"): 1, ("1", "AM + optSVM"): 1, ("2", "MDM"): 14 / 15, ("2", "AM + optSVM"): 29 / 30}


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(Path(__file__).with_name("simulated-results-v1"), tmp_path / "results"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def execute(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def test_the_fixture_opens_with_its_known_scores(folder):
    before = contents(folder)
    scores, record = read_results(folder)
    assert scores.set_index(["subject", "pipeline"]).score.to_dict() == pytest.approx(KNOWN)
    assert scores.simulated.all()
    assert record.settings["seed"] == 42
    assert len(read_fits(folder)) == 20
    folds = read_predictions(folder).query("subject == '2' and pipeline == 'AM + optSVM'").groupby("fold")
    areas = [roc_auc_score(fold.label == "right_hand", fold["decision:right_hand"]) for _, fold in folds]
    assert sum(areas) / 5 == pytest.approx(29 / 30)
    assert contents(folder) == before


def test_the_study_file_of_the_fixture_runs_into_its_store(folder, cli):
    assert cli("study", folder / "study.yml", "--out", folder, "--jobs", 1, "--no-report").status == 0
    assert read_results(folder)[0].set_index(["subject", "pipeline"]).score.to_dict() == pytest.approx(KNOWN)


def test_a_later_run_without_scores_is_mentioned(folder):
    with ResultsStore(folder, write=True) as store:
        store.finish_run(store.begin_run(), Provenance())
    assert "gave no score" in read_results(folder)[1].notes[-1]


def test_a_run_that_failed_is_told_from_one_that_was_interrupted(tmp_path, cli):
    with ResultsStore(tmp_path, write=True) as store:
        run = store.begin_run()
        assert "it resumes" in cli("stats", tmp_path).err
        store.finish_run(
            run, Provenance(failures=[{"dataset": "d", "subject": "1", "pipeline": "p", "reason": "No rank."}])
        )
    assert "The first failure was: No rank." in cli("stats", tmp_path).err


def newer(path):
    execute(path, f"PRAGMA user_version = {FORMAT_VERSION + 1}")


def foreign(path):
    path.unlink()
    execute(path, "CREATE TABLE notes (text)")


def foreign_and_empty(path):
    path.unlink()
    execute(path, "PRAGMA application_id = 7")


def overwritten(path):
    path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "Upgrade benchmark"),
        (foreign, "is not a results store"),
        (foreign_and_empty, "is not a results store"),
        (lambda path: path.write_text("subject,score\n" * 100), "cannot be read"),
        (lambda path: path.write_bytes(path.read_bytes()[:10_000]), "cannot be read"),
        (overwritten, "cannot be read"),
        (lambda path: execute(path, "DROP TABLE folds"), "lacks the table folds"),
    ],
)
def test_any_other_file_is_refused_untouched(folder, cli, tmp_path, spoil, message):
    intact = shutil.copytree(folder, tmp_path / "intact")
    twin = shutil.copytree(folder, tmp_path / "twin")
    spoil(folder / "results.sqlite")
    before = contents(folder)
    for command in (
        ("run", "mdm", "--dataset", tiny(tmp_path), "--jobs", 1, "--out", folder),
        ("stats", folder),
        ("merge", intact, folder, "--out", tmp_path / "merged"),
        ("merge", intact, twin, "--out", folder),
    ):
        outcome = cli(*command)
        assert (outcome.status, message in outcome.err) == (2, True), outcome.err
        assert contents(folder) == before


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE folds SET test = '[1,'",
        "DELETE FROM folds",
        "DELETE FROM trial_sets",
        "UPDATE results SET result = '{}'",
        "UPDATE runs SET record = 'x'",
    ],
)
def test_a_damaged_entry_is_reported(folder, cli, damage):
    execute(folder / "results.sqlite", damage)
    outcome = cli("stats", folder)
    assert outcome.status == 2
    assert "an entry is damaged" in outcome.err
