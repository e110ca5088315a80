"""The reference of the Python interface, from its NumPy-style docstrings."""

import ast
import doctest
import inspect
import itertools
import re
import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from docstring_parser import DocstringParam, DocstringRaises, DocstringReturns, numpydoc
from markup import code, page, prose, table
from public_names import docstring_of, methods_of, own_classes, public_names
from pydantic import BaseModel

_HEADING = re.compile(r"^\w[\w ]*\n---+\n", re.MULTILINE)
_TITLES = {"param": "Parameter", "attribute": "Attribute", "other_param": "Parameter"}


def python_page() -> str:
    parts = ["# Python", "Each example takes the name that it describes as imported. Its signals are simulated."]
    described: dict[tuple[str, str], str] = {}
    for title, entries in public_names().items():
        parts.append(f"## {title}")
        for path, value in entries.items():
            parts += _entry(path, value, described)
    return page(parts)


def _entry(path: str, value: Any, described: dict[tuple[str, str], str]) -> Iterator[str]:
    """`described` tells under which class each method stands. One that many classes inherit is described once."""
    name = path.rpartition(".")[2]
    is_called = not inspect.isclass(value) or not issubclass(value, BaseModel | Exception)
    call = textwrap.fill(path + (_signature(value) if is_called else ""), 100, subsequent_indent="    ")
    yield f'<a id="{path}"></a>\n\n### {name}'
    yield f"```python\n{call}\n```"
    yield from _sections(docstring_of(value))
    if not inspect.isclass(value):
        return
    named = {one.arg_name for one in numpydoc.parse(docstring_of(value)).params}
    yield table(
        ["Attribute", "Meaning"], [(code(key), prose(text)) for key, text in _commented(value) if key not in named]
    )
    elsewhere: dict[str, list[str]] = {}
    for key, method in methods_of(value).items():
        if (home := described.setdefault((key, docstring_of(method) or path), path)) != path:
            elsewhere.setdefault(home, []).append(code(key))
            continue
        must = " **Define it.**" * getattr(method, "__isabstractmethod__", False)
        yield f"**{code(f'{name}.{key}{_signature(method)}')}**{must}"
        yield from _sections(docstring_of(method))
    for home, keys in elsewhere.items():
        yield f"As in [{home.rpartition('.')[2]}](#{home}): {', '.join(keys)}."


def _signature(value: Any) -> str:
    signature = inspect.signature(value)
    bare = [one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"]
    return str(signature.replace(parameters=bare, return_annotation=signature.empty)).replace("<factory>", "...")


def _sections(text: str) -> Iterator[str]:
    parsed = numpydoc.parse(text)
    yield prose(parsed.description)
    for kind, group in itertools.groupby(parsed.meta, lambda item: item.args[0]):
        items, title = list(group), kind.replace("_", " ").capitalize()
        if isinstance(items[0], DocstringParam):
            rows = [(code(one.arg_name), prose(one.type_name), prose(one.description)) for one in items]
            yield table([_TITLES.get(kind, title), "Type", "Meaning"], rows)
        elif isinstance(items[0], DocstringReturns | DocstringRaises):
            for one in items:
                what = ", ".join(filter(None, [getattr(one, "return_name", None), one.type_name]))
                yield f"*{title}* {code(what)}. {prose(one.description)}"
        elif kind == "examples":
            yield from _examples(_HEADING.split(text[text.index("Examples\n-") :])[1])
        else:
            yield f"*{title}.* {prose(items[0].description)}"


def _examples(text: str) -> Iterator[str]:
    """Code with its output, and the prose between."""
    pieces = [piece for piece in doctest.DocTestParser().parse(text) if not isinstance(piece, str) or piece.strip()]
    for is_prose, group in itertools.groupby(pieces, lambda piece: isinstance(piece, str)):
        if is_prose:
            yield from map(prose, group)
        else:
            lines = [">>> " + one.source.rstrip().replace("\n", "\n... ") + "\n" + one.want for one in group]
            yield f"```pycon\n{''.join(lines).replace('<BLANKLINE>', '')}```"


def _commented(cls: type) -> Iterator[tuple[str, str]]:
    """Attributes and properties with a docstring of their own. YAML keys have a page of theirs."""
    if cls.__module__.startswith("benchmark.methods"):
        return  # those of an estimator are its parameters
    for owner in reversed(own_classes(cls)):
        for node, following in itertools.pairwise(ast.parse(inspect.getsource(owner)).body[0].body):
            is_commented = isinstance(node, ast.AnnAssign) and isinstance(following, ast.Expr)
            if is_commented and (name := ast.unparse(node.target)) not in getattr(cls, "model_fields", ()):
                yield name, ast.literal_eval(following.value)
        for name, member in vars(owner).items():
            if isinstance(member, property | cached_property) and member.__doc__ and not name.startswith("_"):
                yield name, numpydoc.parse(member.__doc__).description
