"""setup.cfg declares what the source imports, and nothing else."""

import ast
import configparser
import re
import sys
from importlib.metadata import packages_distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
# Needed, but never imported by us.
ON_OUR_BEHALF = {
    "edfio": "MNE's export to EDF",
    "dask-jobqueue": "the manual's recipe for SLURM",
    "mne-icalabel": "the file of its trained network",
    "plotly": "the script that the report holds",
}


def spelled(name):
    return re.sub(r"[-_.]+", "-", name).lower()


def declared():
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg", encoding="utf-8")
    extras = [text for extra, text in setup["options.extras_require"].items() if extra != "test"]
    return {
        spelled(name)
        for name in re.findall(r"^[\w.-]+", "\n".join([setup["options"]["install_requires"], *extras]), re.M)
    }


def imported():
    modules = set()
    for file in (ROOT / "benchmark").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules.add(node.module)
    return {module.partition(".")[0] for module in modules} - {"benchmark", *sys.stdlib_module_names}


def test_exactly_what_is_imported_is_declared():
    homes = packages_distributions()
    used = {spelled(homes.get(module, [module])[0]) for module in imported()}
    assert used | ON_OUR_BEHALF.keys() == declared()
