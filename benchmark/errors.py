"""The errors that users are meant to read."""

import difflib
import importlib.util
from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The message names the file, the cause and the fix, and is shown without a traceback.

    Examples
    --------
    >>> import benchmark
    >>> try:
    ...     benchmark.load("nowhere")
    ... except InputError as error:
    ...     print(error)
    nowhere: holds no results.sqlite. Give the --out folder of a run, or a CSV file.
    """


class Unsuitable(InputError):
    """A dataset, pipeline or evaluation declines a job. A run reports the reason and goes on with the rest.

    Examples
    --------
    >>> str(Unsuitable("it has one session, and two are needed."))
    'it has one session, and two are needed.'
    """


def suggest(word: object, valid: Iterable[object]) -> str:
    """A sentence that offers the nearest valid spelling of `word`, else the valid choices."""
    choices = {str(choice).casefold(): str(choice) for choice in valid}
    if near := difflib.get_close_matches(str(word).casefold(), choices, n=1):
        return f"Did you mean {choices[near[0]]!r}?"
    names = sorted(choices.values())
    if not names:
        return "There is nothing to choose from."
    return f"Choose from: {', '.join(names[:25])}{', ...' if len(names) > 25 else ''}."


def install_hint(extra: str) -> str:
    return f'Install it from the project\'s folder with: pip install ".[{extra}]"'


def require_extra(extra: str, module: str, feature: str) -> None:
    """Decline, with the install command, if `feature` needs a `module` that is not installed."""
    if importlib.util.find_spec(module) is None:
        raise Unsuitable(f"{feature} needs {module}, which comes with the '{extra}' extra. {install_hint(extra)}")


def describe(error: BaseException) -> str:
    """Our own message, or one paragraph about any other exception."""
    if isinstance(error, InputError):
        return str(error)
    return f"{type(error).__name__}: {' '.join(str(error).split())}".rstrip(": ")
