"""The `benchmark` command."""

import atexit
import gc
import importlib
import os
import pkgutil
import shlex
import sys
from typing import Annotated

import typer

from benchmark import __version__
from benchmark.cli import commands
from benchmark.errors import InputError
from benchmark.store.provenance import COMMAND_LINE

app = typer.Typer(
    help="Find out which EEG decoding method really works better.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"benchmark {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


for _found in pkgutil.iter_modules(commands.__path__):
    _command = importlib.import_module(f"{commands.__name__}.{_found.name}").command
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_found.name)
    else:
        app.command(_found.name)(_command)


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 done, 1 done but some results failed, 2 bad input, 130 interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the console cannot show is no reason to stop
    # Where numba is installed, MNE spends seconds in each process on importing it, and saves milliseconds.
    os.environ.setdefault("MNE_USE_NUMBA", "false")
    if arguments is None:  # the process is ours
        # Full collections walk the objects of all libraries again and again: a second at the start and the end.
        gc.set_threshold(5000, 10, 1000)
        atexit.register(gc.freeze)
    typed = COMMAND_LINE.set(shlex.join(["benchmark", *(sys.argv[1:] if arguments is None else arguments)]))
    try:
        app(arguments, prog_name="benchmark")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"Error: {where}{error.strerror or error}. Check the path, permissions and free space.", file=sys.stderr)
        sys.exit(2)
    finally:
        COMMAND_LINE.reset(typed)
