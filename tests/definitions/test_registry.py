"""Types that other packages add through entry points."""

import sys

import pytest

import benchmark
from benchmark.definitions import registry
from tests.helpers import tiny, write

CODE = """
from benchmark.evaluations.base import Evaluation, Split, each_session

class Halves(Evaluation):
    def split(self, origins, seed):
        for _, trials in each_session(origins):
            yield Split(trials[: len(trials) // 2], trials[len(trials) // 2 :])
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def add(package, entries):
        write(tmp_path / "site" / f"{package}.py", CODE)
        write(tmp_path / "site" / f"{package}-1.dist-info" / "METADATA", f"Name: {package}\nVersion: 1\n")
        write(
            tmp_path / "site" / f"{package}-1.dist-info" / "entry_points.txt", f"[benchmark.evaluations]\n{entries}\n"
        )
        monkeypatch.syspath_prepend(tmp_path / "site")
        monkeypatch.delitem(sys.modules, package, raising=False)
        registry._installed.cache_clear()

    yield add
    registry._installed.cache_clear()


def scores(tmp_path, kind):
    return benchmark.run(
        "mdm", dataset=tiny(tmp_path), evaluation={"type": kind}, out=tmp_path / "out", jobs=1, no_report=True
    )


def test_a_packages_type_runs_and_is_recorded_under_its_name(install, tmp_path):
    install("lab_one", "halves = lab_one:Halves")
    assert set(scores(tmp_path, "halves").n_test) == {12}
    assert "type: halves" in (tmp_path / "out" / "study.yml").read_text(encoding="utf-8")


def test_a_package_cannot_take_over_one_of_our_names(install, tmp_path):
    install("lab_one", "within-session = lab_one:Halves")
    assert set(scores(tmp_path, "within-session").n_test) == {24}


def test_a_name_that_is_ambiguous_broken_or_misspelt_is_explained(install, tmp_path):
    install("lab_one", "halves = lab_one:Halves\nbroken = lab_one:Gone")
    install("lab_two", "halves = lab_two:Halves")
    for kind, words in [
        ("halves", "lab_one.Halves or lab_two.Halves"),
        ("broken", "cannot be loaded"),
        ("halfes", "'halves'"),
    ]:
        with pytest.raises(benchmark.InputError, match=words):
            scores(tmp_path, kind)
