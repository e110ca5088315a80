"""The manual's commands and files, as they are printed."""

import re

import pandas as pd
import pytest
import typer

from benchmark.cli.app import app
from benchmark.store.provenance import SCORE_COLUMNS
from tests.docs.manual import PAGES, blocks, commands, page, quickly, save_files


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def needs_recordings(command):
    datasets = [command[at + 1] for at, word in enumerate(command) if word == "--dataset"]
    return "DATA" in command or any(not name.startswith("simulated") for name in datasets)


def succeed(cli, command):
    done = cli(*command)
    assert done.status == 0, (command, done.err)
    assert "Skipped" not in done.err, (command, done.err)
    return done


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_every_command_and_option_exists(path):
    """Also those in running text, and those that need a download or a cluster."""
    text = path.read_text(encoding="utf-8")
    for words in commands(text) + [span.split() for span in re.findall(r"`benchmark ([a-z][^`]*)`", text)]:
        command = typer.main.get_command(app)
        while hasattr(command, "commands") and words and not words[0].startswith("-"):
            command = command.commands[words.pop(0)]
        known = {"--help", *(flag for parameter in command.params for flag in parameter.opts)}
        assert {word for word in words if word.startswith("--")} <= known


def test_the_tutorial(cli, folder, capsys):
    text = page("tutorial")
    first, *others = [command for command in commands(text) if not needs_recordings(command)]
    assert blocks(text, "text")[0] in succeed(cli, [*first, "--jobs", 1]).out
    assert (folder / "results" / "report.html").is_file()
    _, _, with_mine, kappa, transfer = (succeed(cli, quickly(command)) for command in others)
    assert "30 fits computed, 90 reused" in with_mine.err
    assert "kappa" in kappa.out.lower()
    assert "cross-subject" in transfer.out

    for command in commands(page("results")):
        succeed(cli, command)
    described = set(re.findall(r"`(\w+)(?::CLASS)?`", page("results")))
    assert set(SCORE_COLUMNS) <= described
    for name in ("scores", "predictions", "fits"):
        assert {column.partition(":")[0] for column in pd.read_csv(f"results/{name}.csv")} <= described
    for command in commands(page("statistics")):
        if "results" in command:
            succeed(cli, command)

    (script,) = blocks(text, "python")
    exec(script.replace('-hard")', '-hard", jobs=1, no_report=True)'), {"__name__": "__main__"})
    assert "Nearest mean" in capsys.readouterr().out


def test_the_tutorial_on_real_recordings(cli, folder, real_data):
    (command,) = filter(needs_recordings, commands(page("tutorial")))
    succeed(cli, ["new", "pipeline", "Mine"])
    succeed(cli, quickly([{"DATA": real_data, "1-10": "1"}.get(word, word) for word in command]))
    assert pd.read_csv("results/scores.csv").n_trials.tolist() == [45] * 3


@pytest.mark.parametrize(
    "name",
    [
        "index",
        "pipelines",
        "paradigms",
        "evaluations",
        "studies",
        "moabb",
        "erp",
        "ssvep",
        "networks",
        "reproduce",
        "transfer",
    ],
)
def test_a_page_from_top_to_bottom(name, cli, folder):
    files = [path for path in save_files(page(name), folder) if path.suffix == ".yml"]
    runnable = [command for command in commands(page(name)) if not needs_recordings(command)]
    assert files or runnable
    for command in runnable:
        succeed(cli, quickly(command, subjects="1-2" if name == "transfer" else "1"))
    unused = [path for path in files if not any(path.name in word for command in runnable for word in command)]
    if unused:
        succeed(cli, ["check", *unused])


def test_the_step_marked_per_trial_scores_as_in_plain_scikit_learn(cli, folder):
    save_files(page("pipelines"), folder)
    for out, more in (("fast", []), ("plain", ["--plain"])):
        succeed(cli, quickly(["run", "power", "--dataset", "simulated-imagery-hard", "--out", out, *more], "1-2"))
    assert pd.read_csv("fast/scores.csv").score.tolist() == pd.read_csv("plain/scores.csv").score.tolist()


def test_the_python_page(folder):
    script = "".join(blocks(page("python"), "python")).replace("**where,", "**where, jobs=1, no_report=True,")
    names = {}
    exec(script.replace(", no_report=True)", ")"), names)
    assert names["figure"].axes
    assert (names["labels"] == names["y"]).mean() > 0.5


def test_the_steps_page(capsys):
    (script,) = blocks(page("steps"), "python")
    names = {}
    exec(script.replace("benchmark.run(", "scores = benchmark.run(").replace("out=None", "out=None, jobs=1"), names)
    assert len(names["scores"]) >= 3 and not names["scores"].attrs["failures"]
