"""Pre-trains BENDR with messages, a log and a plot: for the command, and as a stage of a study."""

from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path

from benchmark.cleaning.corpus.window_store import WindowStore
from benchmark.console import say
from benchmark.methods.deep.bendr.pretraining import pretrain_bendr
from benchmark.methods.deep.bendr.settings import BendrSettings
from benchmark.methods.deep.training.checkpoint import Header
from benchmark.methods.deep.training.folder import Pretrained
from benchmark.studies.stages import Context, Stage

CONTRASTIVE = "Contrastive accuracy"


class PretrainBendr(BendrSettings, Stage):
    store: Path = Path("windows")
    """The window store, under --out."""
    out: Path = Path("bendr")
    """The checkpoint's folder, under --out."""
    validate_on: Path | None = None
    """A store of other people to validate on, under --out. Default: held-out subjects."""

    def run(self, context: Context) -> None:
        options = context.options
        other = self.validate_on and options.out / self.validate_on
        store, out = options.out / self.store, options.out / self.out
        say(str(pretrain_on_store(store, out, self, other, options.seed, "auto", not options.no_report)))


def pretrain_on_store(
    store: Path, out: Path, settings: BendrSettings, validate_on: Path | None, seed: int, device: str, plot: bool
) -> Pretrained:
    def log(header: Header) -> None:
        point = {name: values[-1] for name, values in header.training["curves"].items()}
        say(
            f"Epoch {point['epoch']:.3g} of {settings.schedule().epochs}, {point['seconds']:.0f} s: "
            f"training loss {point['train_loss']:.3f}, accuracy {point['train_accuracy']:.3f}; "
            f"validation loss {point['loss']:.3f}, accuracy {point['accuracy']:.3f}"
        )
        _write_curves(header, out)

    with (
        closing(WindowStore(store)) as windows,
        closing(WindowStore(validate_on)) if validate_on else nullcontext() as other,
    ):
        done = pretrain_bendr(
            windows, out, settings, validation=other, seed=seed, device=device, tell=say, on_point=log
        )
    if done.leads:
        _write_curves(done.header, out)
        if plot and not (done.reused and (out / "curves.pdf").exists()):
            from benchmark.report.plots.training import plot_curves

            plot_curves({"BENDR": done.header.training}, out / "curves", "Pre-training of BENDR", CONTRASTIVE)
    record = done.header.training
    summary = (
        f"{'Reused' if done.reused else 'Wrote'} {done.checkpoint} (epoch {record['best_epoch']:.3g} of "
        f"{record['epochs']:.3g}). Contrastive accuracy on {len(done.header.validation_subjects)} validation "
        f"subject(s): {record['best']['accuracy']:.3f}; untrained {record['start']['accuracy']:.3f}, "
        f"chance {record['chance']:.3f}."
    )
    return replace(done, summary=summary)


def _write_curves(header: Header, out: Path) -> None:
    import pandas as pd

    from benchmark.report.tables import write_csv

    curves = header.training["curves"]
    start = dict.fromkeys(curves) | {"epoch": 0, "step": 0, "seconds": 0} | header.training["start"]
    table = pd.DataFrame({name: [start[name], *values] for name, values in curves.items()})
    write_csv(
        table.rename(columns={name: f"validation_{name}" for name in header.training["start"]}), out / "curves.csv"
    )
