"""`benchmark.api.pretrain`: train a network on recordings without labels."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from benchmark.defaults import DEFAULT_SEED
from benchmark.definitions.schema import explain
from benchmark.errors import InputError, suggest
from benchmark.methods.deep.bendr.settings import BendrSettings
from benchmark.methods.deep.training.folder import Pretrained
from benchmark.papers.speed.preprocess_inputs import as_paths
from benchmark.papers.speed.pretrain import pretrain_on_store

_SHARED = ("size", "epochs", "batch_size", "learning_rate", "patience")
_OWN = {
    "bendr": ("loss", "sequence", "span", "validation_share", "validate_on", "validate_every"),
    "mvit": ("pretext", "paradigm", "per_recording", "most_channels", "dataset", "subjects", "data_dir"),
}


def pretrain(
    model: str,
    inputs: str | Path | Sequence[str | Path] | None = None,
    *,
    out: str | Path | None = None,
    size: str = "small",
    epochs: int | None = None,
    batch_size: int | None = None,
    learning_rate: float | None = None,
    patience: int | None = None,
    loss: str | None = None,
    sequence: float | None = None,
    span: int | None = None,
    validation_share: float | None = None,
    validate_on: str | Path | None = None,
    validate_every: int | None = None,
    pretext: Any = None,
    paradigm: Any = None,
    per_recording: int | None = None,
    most_channels: int | None = None,
    dataset: Any = None,
    subjects: str | int | Iterable[int | str] | None = None,
    data_dir: str | Path | None = None,
    accept_licence: bool = False,
    device: str = "auto",
    seed: int = DEFAULT_SEED,
    no_report: bool = False,
) -> Pretrained:
    """Pre-train BENDR or the MViT on recordings without labels, and write a checkpoint.

    The same call resumes a run that was killed, and returns at once if it had finished.

    Parameters
    ----------
    model : {"bendr", "mvit"}
        The network.
    inputs : path or list of paths, optional
        For BENDR, one store from `preprocess`. For the MViT, recordings, folders of them or stores.
    out : path, optional
        The checkpoint's folder. Default: `results/bendr`, or `results/mvit-PRETEXT`.
    size : str, default "small"
        `small` or `full` for BENDR; `tiny`, `small` or `large` for the MViT.
    epochs, batch_size : int, optional
        Passes over the data, and examples in an update. Default: 20 and 8 for the small BENDR, 5 and 64 for the full
        one, 40 and 8 for the MViT.
    learning_rate : float, optional
        BENDR's peak rate (default: 3e-3 small, 2e-5 full), or the MViT's constant one (1e-4).
    patience : int, optional
        Stop after so many validations without a lower loss.
    loss : {"masked", "authors"}, optional
        BENDR: score the masked steps (default), or all steps as its authors' code does.
    sequence : float, optional
        BENDR: seconds that it sees at once. Default: 10 (small), the whole window (full).
    span : int, optional
        BENDR: steps of 96 samples that are masked in a row. Default: 2 (small), 10 (full).
    validation_share : float, optional
        BENDR: the share of subjects that is held out. Default: 0.1.
    validate_on : path, optional
        BENDR: a store of other people to validate on, in place of held-out subjects.
    validate_every : int, optional
        BENDR: updates between validations inside an epoch.
    pretext : str, callable or list, optional
        MViT: the task, as in `PretextTraining`. Default: `shuffle`.
    paradigm : str or path, optional
        MViT: the state paradigm that sets channels, band, rate and window length. Default: `State`.
    per_recording : int, optional
        MViT: windows to take of each recording. Default: all.
    most_channels : int, optional
        MViT: `noise` and `mix` alter up to so many channels. Default: 5, or half of them.
    dataset : str, path or object, optional
        MViT: a dataset in place of `inputs`. Its labels are ignored.
    subjects : str, int or list, optional
        MViT: those of `dataset` to use, such as `"1-10,12"`. Default: all.
    data_dir : path, optional
        MViT: where the recordings of `dataset` are. Default: `MNE_DATA`.
    accept_licence : bool, default False
        Accept the terms of a `dataset` that asks for it before a download.
    device : str, default "auto"
        `cpu`, `cuda` or `cuda:N`. `auto` takes a GPU if there is one.
    seed : int, default 42
        Decides every random choice.
    no_report : bool, default False
        Draw no plot of the curves.

    Returns
    -------
    Pretrained
        The checkpoint's path and header.

    Raises
    ------
    InputError
        If an argument is wrong or belongs to the other network, or if `out` holds another pre-training.

    References
    ----------
    Kostas, Aroca-Ouellette and Rudzicz (2021). BENDR: Using transformers and a contrastive self-supervised learning
    task to learn from massive amounts of EEG data. Frontiers in Human Neuroscience 15, 653659.

    Bary and Macq (2024). Designing pre-training datasets from unlabeled data for EEG classification with
    transformers.

    Examples
    --------
    >>> pretrain("mvit", dataset="simulated-imagery-sparse", subjects="1-2", per_recording=4, size="tiny", epochs=1,
    ...          no_report=True)
    shuffle: at epoch 1 of 1, validation loss ...
    Checkpoint: results/mvit-shuffle/mvit.safetensors
    Give it to MViT as 'checkpoint', and run with the paradigm State.
    """
    given = {name: value for name, value in locals().items() if value is not None}
    if not isinstance(model, str) or model not in _OWN:
        raise InputError(f"model is {model!r}, which cannot be pre-trained. {suggest(model, _OWN)}")
    if foreign := [name for other, names in _OWN.items() if other != model for name in names if name in given]:
        raise InputError(f"{foreign[0]} is no setting of {model}. Leave it out, or choose the other model.")
    if not isinstance(seed, Integral) or not 0 <= int(seed) < 2**32:
        raise InputError(f"--seed is {seed!r}. Give a whole number from 0 to {2**32 - 1}.")
    keys = {name: given[name] for name in (*_SHARED, *_OWN[model]) if name in given}
    paths, folder = as_paths(given.get("inputs", ()), "inputs"), None if out is None else as_paths([out], "out")[0]
    if model == "mvit":
        from benchmark.papers.pretext.pretrain import pretrain_on_recordings

        keys |= {"device": device, "accept_licence": accept_licence}
        return pretrain_on_recordings(paths, folder, int(seed), not no_report, **keys)
    if len(paths) != 1:
        raise InputError(f"inputs has {len(paths)} paths. Give BENDR the one folder that `preprocess` wrote.")
    other = as_paths([keys.pop("validate_on")], "validate_on")[0] if "validate_on" in keys else None
    try:
        settings = BendrSettings(**keys)
    except ValidationError as error:
        option, _, rest = explain(BendrSettings, error)[1].partition(" ")
        raise InputError(f"--{option.replace('_', '-')} {rest}") from None
    return pretrain_on_store(
        paths[0], folder or Path("results/bendr"), settings, other, int(seed), device, not no_report
    )
