from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from benchmark.cli.options import AcceptLicence, DataDir, Subjects
from benchmark.defaults import DEFAULT_SEED

command = typer.Typer(help="Pre-train a network on recordings without labels.", no_args_is_help=True)

Device = Annotated[str, Option(metavar="auto|cpu|cuda", help="auto takes a GPU if there is one.")]
Seed = Annotated[int, Option(metavar="N", help="Decides every random choice.")]
NoPlot = Annotated[bool, Option("--no-report", help="Draw no plot.")]


@command.command()
def bendr(
    inputs: Annotated[Path, Argument(metavar="STORE", help="The folder that 'benchmark preprocess' wrote.")],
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
    device: Device = "auto",
    seed: Seed = DEFAULT_SEED,
    no_report: NoPlot = False,
) -> None:
    """Pre-train BENDR on a store of cleaned windows. For several devices, start it with torchrun."""
    _pretrain("bendr", **locals())


@command.command()
def mvit(
    inputs: Annotated[
        list[Path] | None,
        Argument(metavar="[INPUT]...", help="Recordings, folders of them, or stores from 'benchmark preprocess'."),
    ] = None,
    pretext: Annotated[str, Option(metavar="NAME", help="noise, shuffle, shuffle-alike, mix or hybrid.")] = "shuffle",
    dataset: Annotated[str | None, Option(metavar="NAME|FILE", help="In place of INPUT. Labels are ignored.")] = None,
    subjects: Subjects = None,
    data_dir: DataDir = None,
    paradigm: Annotated[
        str, Option(metavar="NAME|FILE", help="The state paradigm that sets channels, band, rate and window length.")
    ] = "State",
    per_recording: Annotated[
        int | None, Option(metavar="N", min=1, help="Windows to take of each recording. Default: all.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Give it again to resume. Default: results/mvit-PRETEXT.")
    ] = None,
    size: Annotated[str, Option(metavar="tiny|small|large", help="small and large are the paper's.")] = "small",
    epochs: Annotated[int, Option(metavar="N", help="hybrid gives half to each of its tasks.")] = 40,
    batch_size: Annotated[int, Option(metavar="N", help="Windows in an update.")] = 8,
    learning_rate: Annotated[float, Option(metavar="RATE", help="AdamW's, which stays constant.")] = 1e-4,
    patience: Annotated[int | None, Option(metavar="N", help="Stop after N epochs with no gain.")] = None,
    most_channels: Annotated[
        int | None, Option(metavar="N", help="Noise and mix alter up to N channels. Default: 5, or half of them.")
    ] = None,
    device: Device = "auto",
    seed: Seed = DEFAULT_SEED,
    no_report: NoPlot = False,
    accept_licence: AcceptLicence = False,
) -> None:
    """Pre-train a multi-channel vision transformer to tell intact from altered EEG."""
    _pretrain("mvit", **locals())


def _pretrain(model: str, **options: Any) -> None:
    from benchmark.api.pretraining import pretrain

    done = pretrain(model, **options)
    if done.leads:
        print(done)
