"""The manual's notebook, in a real kernel."""

import re

import nbformat
from nbclient import NotebookClient

from tests.docs.manual import ROOT


def test_the_notebook_draws_the_ranking_and_its_models_repeat_their_score(real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("MNE_DATA", str(real_data))
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "docs" / "notebook.ipynb", as_version=4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert any("saved models" in output.get("data", {}).get("text/html", "") for output in outputs)
    stored, again = re.search(
        r"stored (\S+), from the models (\S+)", "".join(o.get("text", "") for o in outputs)
    ).groups()
    assert stored == again
