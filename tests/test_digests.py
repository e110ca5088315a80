"""A key changes with any of our code that its value depends on, wherever that code is."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import benchmark
from benchmark import digests
from benchmark.definitions.fingerprint import fingerprint
from benchmark.methods.imagery import LogVariance

CLEANED, ENGINE = "benchmark.cleaning.downstream", "benchmark.engine"


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Keys are made from a copy of the source, which `edit(path)` changes."""
    copy = shutil.copytree(
        Path(benchmark.__file__).parent, tmp_path / "benchmark", ignore=shutil.ignore_patterns("*.pyc")
    )
    monkeypatch.setattr(digests, "__file__", str(copy / "digests.py"))

    def forget():
        from benchmark.store.keys import environment_key

        for cached in (digests.source_digest, digests._text_of, digests._imported_by, environment_key):
            cached.cache_clear()

    def change(path):
        (copy / path).write_text((copy / path).read_text(encoding="utf-8") + "\nEDITED = True\n", encoding="utf-8")
        forget()

    forget()
    yield change
    forget()


def keys():
    from benchmark.datasets.load import load_dataset
    from benchmark.methods.deep import EEGNet
    from benchmark.paradigms.load import load_paradigm
    from benchmark.paradigms.loader import TrialLoader
    from benchmark.store.keys import environment_key

    loader = TrialLoader(load_dataset("PhysionetMI"), load_paradigm("speed-imagery"), "1", 0)
    return {
        "step": fingerprint(LogVariance()),
        "network": fingerprint(EEGNet()),
        "engine": environment_key(),
        "cleaned": digests.source_digest(CLEANED),
        "trials": loader._key("the files' checksum"),
    }


@pytest.mark.parametrize(
    ("path", "changed"),
    [
        ("methods/imagery/log_variance.py", {"step"}),
        ("methods/imagery/covariances.py", {"engine"}),
        ("engine/kernels/riemann.py", {"engine"}),
        ("cleaning/steps/zapline.py", {"cleaned", "trials"}),
        ("cleaning/steps/resampling.py", {"cleaned", "trials", "network"}),
        ("datasets/public/physionet.py", {"trials"}),
        ("paradigms/cutting.py", {"trials"}),
        ("report/wording.py", set()),
    ],
)
def test_an_edit_changes_the_keys_that_depend_on_it(edit, path, changed):
    before = keys()
    edit(path)
    assert {name for name, key in keys().items() if key != before[name]} == changed


def test_a_module_that_has_moved_is_an_error_and_not_an_empty_digest():
    with pytest.raises(ModuleNotFoundError):
        digests.source_digest("benchmark.engine.gone")


def test_audit_stays_the_function_whatever_is_imported_first():
    code = "import benchmark.audit.findings, benchmark, inspect; assert inspect.isfunction(benchmark.audit)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
