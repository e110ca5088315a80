from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from benchmark.cli.options import AcceptLicence, DataDir, Subjects
from benchmark.defaults import DEFAULT_SEED


def command(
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
    device: Annotated[str, Option(metavar="auto|cpu|cuda", help="auto takes a GPU if there is one.")] = "auto",
    seed: Annotated[int, Option(metavar="N", help="Decides every random choice.")] = DEFAULT_SEED,
    no_report: Annotated[bool, Option("--no-report", help="Draw no plot.")] = False,
    accept_licence: AcceptLicence = False,
) -> None:
    """Pre-train a multi-channel vision transformer to tell intact from altered EEG."""
    from benchmark.methods.deep.mvit.classifier import MViT
    from benchmark.papers.pretext.pretrain import pretrain
    from benchmark.runner.options import Options

    model = MViT(
        size, epochs=epochs, batch_size=batch_size, learning_rate=learning_rate, patience=patience, device=device
    )
    options = Options(
        subjects=subjects,
        data_dir=data_dir,
        out=out or Path(f"results/mvit-{pretext}"),
        seed=seed,
        no_report=no_report,
        accept_licence=accept_licence,
    )
    print(pretrain(model, pretext, inputs or [], dataset, paradigm, options, per_recording, most_channels))
