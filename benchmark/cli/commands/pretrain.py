import importlib
import importlib.util
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from benchmark.defaults import DEFAULT_SEED

command = typer.Typer(help="Pre-train a network on recordings without labels.", no_args_is_help=True)


@command.command()
def bendr(
    store: Annotated[Path, Argument(metavar="STORE", help="The folder that 'benchmark preprocess' wrote.")],
    out: Annotated[
        Path, Option(metavar="DIR", help="Give it again to resume. The shipped probes look in RESULTS/bendr.")
    ] = Path("results/bendr"),
    size: Annotated[
        str, Option(metavar="small|full", help="small trains on a CPU; full is the published model.")
    ] = "small",
    loss: Annotated[
        str, Option(metavar="masked|authors", help="Score the masked steps, or all steps as BENDR's code does.")
    ] = "masked",
    epochs: Annotated[int | None, Option(metavar="N", help="Default: 20 (small), 5 (full).")] = None,
    batch_size: Annotated[int | None, Option(metavar="N", help="Over all processes. Default: 8, 64.")] = None,
    learning_rate: Annotated[float | None, Option(metavar="RATE", help="Its peak. Default: 3e-3, 2e-5.")] = None,
    sequence: Annotated[
        float | None, Option(metavar="SECONDS", help="What the model sees at once. Default: 10, the whole window.")
    ] = None,
    span: Annotated[
        int | None, Option(metavar="STEPS", help="Masked in a row, 96 samples each. Default: 2, 10.")
    ] = None,
    validation_share: Annotated[float, Option(metavar="SHARE", help="Of the subjects, held out.")] = 0.1,
    validate_on: Annotated[
        Path | None, Option(metavar="STORE", help="Validate on this store, and hold out no subject.")
    ] = None,
    validate_every: Annotated[
        int | None, Option(metavar="N", help="Updates between validations. Default: each epoch, 1000.")
    ] = None,
    patience: Annotated[int | None, Option(metavar="N", help="Stop after N validations with no gain.")] = None,
    device: Annotated[str, Option(metavar="auto|cpu|cuda", help="auto takes a GPU if there is one.")] = "auto",
    seed: Annotated[int, Option(metavar="N", help="Decides every random choice.")] = DEFAULT_SEED,
    no_report: Annotated[bool, Option("--no-report", help="Draw no plot.")] = False,
) -> None:
    """Pre-train BENDR on a store of cleaned windows. For several devices, start it with torchrun."""
    given = dict(locals())
    from pydantic import ValidationError

    from benchmark.definitions.schema import explain
    from benchmark.errors import InputError
    from benchmark.methods.deep.bendr.settings import BendrSettings
    from benchmark.papers.speed.pretrain import pretrain, summary

    try:
        settings = BendrSettings(**{key: given[key] for key in BendrSettings.model_fields})
    except ValidationError as error:
        option, _, rest = explain(BendrSettings, error)[1].partition(" ")
        raise InputError(f"--{option.replace('_', '-')} {rest}") from None
    done = pretrain(store, out, settings, validate_on, seed, device, plot=not no_report)
    if done.leads:
        print(summary(done))


if importlib.util.find_spec("benchmark.cli.pretrain_mvit"):
    command.command("mvit")(importlib.import_module("benchmark.cli.pretrain_mvit").command)
