"""All that is public says what it takes and gives, with an example that runs."""

import dataclasses
import doctest
import inspect
import runpy

import pytest
from docstring_parser import numpydoc
from pydantic import BaseModel

from tests.docs.manual import ROOT

HOOK = runpy.run_path(str(ROOT / "docs" / "hooks" / "public_names.py"))
PUBLIC = {path: value for section in HOOK["public_names"]().values() for path, value in section.items()}


def faults(value, needs_example=True):
    text = HOOK["docstring_of"](value)
    parsed = numpydoc.parse(text)

    def named(kind):
        return [name.strip(" *\\") for one in parsed.params if one.args[0] == kind for name in one.arg_name.split(",")]

    if not text:
        yield "has no docstring"
    if needs_example and not doctest.DocTestParser().get_examples(text):
        yield "has no example"
    if inspect.isclass(value) and issubclass(value, BaseModel | Exception):
        return  # the page of YAML keys describes a model's fields
    signature = inspect.signature(value)
    arguments, given = [name for name in signature.parameters if name != "self"], named("param")
    if dataclasses.is_dataclass(value) or hasattr(value, "_fields"):  # a field is described once, as either
        arguments = [name for name in arguments if name in given or not (name in named("attribute") or name[0] == "_")]
    if sorted(given) != sorted(arguments):
        yield f"has the arguments {arguments}, and its Parameters are {given}"
    if not inspect.isclass(value) and signature.return_annotation not in (None, "None") and not parsed.many_returns:
        yield "lacks Returns"


@pytest.mark.parametrize("path", PUBLIC)
def test_it_is_described(path):
    value = PUBLIC[path]
    found = [f"{path} {fault}" for fault in faults(value)]
    for name, method in HOOK["methods_of"](value).items() if inspect.isclass(value) else ():
        found += [f"{path}.{name} {fault}" for fault in faults(method, needs_example=False)]
    assert not found, "\n".join(found)


@pytest.mark.parametrize("path", PUBLIC)
def test_its_examples_run(path, tmp_path, monkeypatch):
    """In an empty folder, with nothing imported but the name itself."""
    value, report = PUBLIC[path], []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for number, one in enumerate([value, *(HOOK["methods_of"](value).values() if inspect.isclass(value) else ())]):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        names = {"__name__": "__main__", path.rpartition(".")[2]: value}
        test = doctest.DocTestParser().get_doctest(HOOK["docstring_of"](one), names, path, None, 0)
        runner.run(test, out=report.append)
    assert not runner.failures, "".join(report)


def test_faults_are_noticed():
    def scaled(signal, factor) -> float:
        """Multiply.

        Parameters
        ----------
        signal, gain : float
        """

    assert list(faults(scaled)) == [
        "has no example",
        "has the arguments ['signal', 'factor'], and its Parameters are ['signal', 'gain']",
        "lacks Returns",
    ]
