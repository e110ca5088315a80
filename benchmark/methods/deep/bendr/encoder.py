"""BENDR's convolutional encoder as a frozen step."""

import shlex
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import ValidationError

from benchmark.cleaning.channels import placed_names
from benchmark.datasets.channels import match_channels
from benchmark.errors import InputError, suggest
from benchmark.methods.deep.bendr.config import SIZES, BendrConfig, scale_windows
from benchmark.methods.deep.frozen import FrozenEncoder
from benchmark.methods.deep.seen import seen_warnings
from benchmark.methods.deep.training.checkpoint import FILE_NAME, Header, is_foreign, read_header
from benchmark.methods.deep.training.weights import is_safetensors, load_weights
from benchmark.paradigms.trials import Origins

KIND = "bendr"
_FEWEST_CHANNELS = 3


class BendrEncoder(FrozenEncoder):
    """Embeds trials with BENDR's convolutional encoder, frozen.

    Channels are matched by name, with zeros for absent ones, and trials are resampled to the rate of pre-training.

    Parameters
    ----------
    checkpoint : str, optional
        A file of `benchmark pretrain bendr`, or the authors' `encoder.pt`, also as `hf://OWNER/MODEL/FILE`. No code in
        it is run.
    untrained : bool, default False
        Use random weights, as a control, in the checkpoint's architecture or else in that of `size`.
    size : {"small", "full"}, default "small"
        Counts only without a checkpoint.
    pool : int or None, default 4
        An output with a time axis is averaged down to so many steps. None keeps all.
    sfreq : float, optional
        The sampling rate in hertz. A run fills it in.
    channels : list of str, optional
        The names of the trials' channels. A run fills them in.
    device : str, default "auto"
        `cpu`, `cuda` or `cuda:N`. `auto` takes a GPU if there is one.
    random_state : int, optional
        Decides every random choice. A run fills in its seed.

    Attributes
    ----------
    module_ : torch.nn.Module
        The frozen network.

    References
    ----------
    Kostas, Aroca-Ouellette and Rudzicz (2021). BENDR: Using transformers and a contrastive self-supervised learning
    task to learn from massive amounts of EEG data. Frontiers in Human Neuroscience 15, 653659.

    Examples
    --------
    >>> import numpy as np
    >>> X = np.random.default_rng(0).standard_normal((5, 3, 640))
    >>> encoder = BendrEncoder(untrained=True, sfreq=128, channels=["C3", "Cz", "C4"], random_state=0)
    >>> encoder.fit_transform(X).shape
    (5, 256)
    """

    per_trial = True
    needs = ("sfreq", "channels")

    def __init__(
        self,
        checkpoint: str | None = None,
        untrained: bool = False,
        size: str = "small",
        pool: int | None = 4,
        sfreq: float | None = None,
        channels: Sequence[str] | None = None,
        device: str = "auto",
        random_state: Any = None,
    ) -> None:
        self.checkpoint = checkpoint
        self.untrained = untrained
        self.size = size
        self.pool = pool
        self.sfreq = sfreq
        self.channels = channels
        self.device = device
        self.random_state = random_state

    def header(self) -> Header | None:
        """Read what the checkpoint says of itself.

        Returns
        -------
        Header or None
            None unless `benchmark pretrain` wrote the file.
        """
        is_ours = self.checkpoint is not None and is_safetensors(self.path) and not is_foreign(self.path)
        return read_header(self.path, KIND) if is_ours else None

    def _config(self) -> BendrConfig:
        if self.checkpoint is None:
            if self.size not in SIZES:
                raise InputError(f"BendrEncoder has no size {self.size!r}. {suggest(self.size, SIZES)}")
            return BendrConfig(**SIZES[self.size])
        header = self.header()
        try:
            return BendrConfig.model_validate(header.config if header else {})
        except ValidationError:
            raise InputError(f"{self.path}: its configuration is damaged. Restore the file.") from None

    def _how_to_get_weights(self) -> str:
        folder = shlex.quote(str(self.path.parent)) if self.path.name == FILE_NAME else "DIR"
        return (
            "Make one with `benchmark preprocess RECORDINGS --out STORE`, "
            f"then `benchmark pretrain bendr STORE --out {folder}`."
        )

    def _check(self) -> None:
        super()._check()
        self._config()

    def warnings_for(self, origins: Origins) -> list[str]:
        header = self.header()
        if self.untrained or header is None:
            return super().warnings_for(origins)
        unfinished = ["its pre-training has not finished; the best weights so far were used."]
        return seen_warnings(header, origins) + ([] if header.training.get("finished", True) else unfinished)

    def build(self) -> Any:
        from benchmark.methods.deep.bendr.network import Encoder

        return Encoder(self._config())

    def load(self, network: Any) -> None:
        load_weights(network, self.path, "encoder." if self.header() else "")

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        super().fit(X)
        self.config_ = self._config()
        return self

    def prepare(self, X: NDArray[Any]) -> NDArray[np.float32]:
        from benchmark.cleaning.steps.resampling import rate_ratio, resample

        config = self.config_
        names: Sequence[str] = config.channels if self.channels is None else self.channels
        if X.ndim != 3 or X.shape[1] != len(names):
            raise InputError(
                f"BendrEncoder takes (trials, {len(names)} channels, samples), not {X.shape}. Make it the first "
                "step, on a paradigm without a filter bank, or name the channels in 'channels'."
            )
        names = placed_names(names, config.channels)
        found = {row: at for row, at in enumerate(match_channels(config.channels, names)) if at is not None}
        if len(found) < min(_FEWEST_CHANNELS, len(config.channels)):
            raise InputError(
                f"the trials have {len(found)} of the encoder's channels ({', '.join(config.channels)}). "
                "Use a paradigm with 'cleaning: speed', which interpolates the others."
            )
        picked = X[:, list(found.values())]
        ratio = rate_ratio(self.sfreq or config.sfreq, config.sfreq)
        picked = resample(picked.reshape(-1, X.shape[2]), ratio).reshape(len(X), len(found), -1)
        windows = np.zeros((len(X), len(config.channels), picked.shape[2]))
        windows[:, list(found)] = picked
        return scale_windows(windows, config.full_range)
