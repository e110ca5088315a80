"""The one training loop: any module, any loss, any examples; in one process or in several."""

import math
import time
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor, nn

from benchmark.errors import InputError
from benchmark.methods.deep.training.checkpoint import Header, read_header, read_weights, save_checkpoint
from benchmark.methods.deep.training.processes import ProcessGroup, alone, reseed, seeded
from benchmark.methods.deep.training.schedule import History, Schedule, one_cycle

Objective = Callable[..., Mapping[str, Tensor]]
"""(module, *batch) -> `loss` and further measures. Scalars are batch means; the rest go to `summarise`."""
Summarise = Callable[[dict[str, NDArray[Any]]], dict[str, float]]

_ORDER, _UPDATE, _VALIDATION = range(3)  # streams of random numbers


class Examples(Protocol):
    def __len__(self) -> int: ...

    def __getitem__(self, index: NDArray[np.intp]) -> tuple[Any, ...]:
        """One batch, as arrays or tensors."""


class Arrays:
    """Examples held in memory, such as `Arrays(X, y)`."""

    def __init__(self, *arrays: Any) -> None:
        self.arrays = arrays

    def __len__(self) -> int:
        return len(self.arrays[0])

    def __getitem__(self, index: NDArray[np.intp]) -> tuple[Any, ...]:
        return tuple(array[index] for array in self.arrays)


@dataclass(frozen=True)
class Resume:
    """Where the state of an unfinished run is kept. The caller sees to it that the file is this run's own."""

    path: Path
    every: float = 60.0
    """Seconds between saves, at the least."""
    identity: dict[str, Any] = field(default_factory=dict)
    """Stored in the file's header, for the caller to tell whose it is."""


@dataclass
class _Progress:
    step: int = 0
    seconds: float = 0.0
    sums: dict[str, float] = field(default_factory=dict)  # of the training measures since the last point
    count: int = 0


def train(
    module: nn.Module,
    objective: Objective,
    examples: Examples,
    validation: Examples | None,
    schedule: Schedule,
    *,
    seed: int,
    rate_factor: Callable[[str], float] = lambda name: 1.0,
    summarise: Summarise | None = None,
    processes: ProcessGroup | None = None,
    resume: Resume | None = None,
    on_point: Callable[[History], None] | None = None,
    smallest_batch: int = 1,
) -> History:
    """Train `module` in place, and leave it in eval mode with the weights of the lowest validation loss.

    Each update's random numbers follow from the seed and the update's number, so a resumed run equals an
    undisturbed one. `on_point` is called after each validation, while the module has that point's weights.
    `rate_factor` scales the learning rate of each parameter, by its name.
    """
    processes = processes or alone()
    per_epoch = _updates_per_epoch(len(examples), schedule.batch_size, processes.size, smallest_batch)
    steps = per_epoch * schedule.epochs
    module.to(processes.device)
    optimizer = _optimizer(module, schedule, rate_factor)
    history, progress = History(), _Progress()
    best: dict[str, Tensor] = {}

    def validate() -> dict[str, float]:
        if validation is None:
            return {}
        return evaluate(
            module, objective, validation, schedule.batch_size, seed=seed, summarise=summarise, processes=processes
        )

    found = processes.gather(bool(resume and resume.path.exists()))
    if resume and all(found):
        history, progress, best = _restore(resume.path, module, optimizer)
    elif resume and any(found):
        raise InputError(f"{resume.path}: is not visible to every process. Use a folder that all machines share.")
    else:
        history.start = validate()
    model: nn.Module = _WithObjective(module, objective)
    if processes.size > 1:
        model = nn.parallel.DistributedDataParallel(model, find_unused_parameters=True)
    order, saved = None, time.monotonic()
    model.train()
    with seeded(seed, processes.device):
        while progress.step < steps and not history.stopped_early:
            started = time.perf_counter()
            epoch, position = divmod(progress.step, per_epoch)
            if order is None or position == 0:
                order = np.random.default_rng([seed, _ORDER, epoch]).permutation(len(examples))
            if schedule.warm_up:
                rate, beta = one_cycle(progress.step, steps, schedule.warm_up, schedule.learning_rate)
                for group in optimizer.param_groups:
                    group.update(lr=rate * group["factor"], betas=(beta, schedule.betas[1]))
            reseed(processes.device, seed, _UPDATE, progress.step, processes.rank)
            _update(
                model,
                optimizer,
                examples,
                order[position * schedule.batch_size :][: schedule.batch_size],
                processes,
                progress,
            )
            ends_epoch = position == per_epoch - 1
            due = ends_epoch or bool(schedule.validate_every and progress.step % schedule.validate_every == 0)
            measures = validate() if due else {}
            progress.seconds += time.perf_counter() - started
            if due:
                _add_point(history, progress, measures, epoch + 1 if ends_epoch else progress.step / per_epoch)
                if validation is not None and history.best is history.points[-1]:
                    best = {name: value.detach().to("cpu", copy=True) for name, value in module.state_dict().items()}
                waited = len(history.points) - 1 - history.points.index(history.best)
                history.stopped_early = bool(
                    schedule.patience and waited >= schedule.patience and progress.step < steps
                )
                if on_point and processes.leads:
                    on_point(history)
                model.train()
            if resume and processes.leads and time.monotonic() - saved >= resume.every:
                _save(resume, module, optimizer, best, history, progress)
                saved = time.monotonic()
    if best:
        module.load_state_dict(best)
    module.eval()
    return history


def evaluate(
    module: nn.Module,
    objective: Objective,
    examples: Examples,
    batch_size: int,
    *,
    seed: int,
    summarise: Summarise | None = None,
    processes: ProcessGroup | None = None,
) -> dict[str, float]:
    """The measures over all `examples`. Each call draws the same random numbers, however many processes share it."""
    processes = processes or ProcessGroup(next(module.parameters()).device)
    size = max(batch_size, 1)
    module.eval()
    own = []
    with torch.no_grad(), seeded(seed, processes.device):
        for first in range(0, len(examples), size)[processes.rank :: processes.size]:
            reseed(processes.device, seed, _VALIDATION, first)
            index = np.arange(first, min(first + size, len(examples)))
            measures = objective(module, *_batch(examples, index, processes))
            own.append((first, len(index), {name: value.double().cpu().numpy() for name, value in measures.items()}))
    means: dict[str, float] = defaultdict(float)
    pieces = defaultdict(list)
    for _, count, arrays in sorted((one for part in processes.gather(own) for one in part), key=lambda one: one[0]):
        for name, value in arrays.items():
            if value.ndim:
                pieces[name].append(value)
            else:
                means[name] += float(value) * count / len(examples)
    _require_finite(means["loss"])
    return dict(means) | (summarise({name: np.concatenate(part) for name, part in pieces.items()}) if summarise else {})


class _WithObjective(nn.Module):
    """DistributedDataParallel only follows what happens inside `forward`."""

    def __init__(self, module: nn.Module, objective: Objective) -> None:
        super().__init__()
        self.module, self.objective = module, objective

    def forward(self, *batch: Tensor) -> dict[str, Tensor]:
        return dict(self.objective(self.module, *batch))


def _updates_per_epoch(count: int, batch_size: int, processes: int, smallest: int) -> int:
    if min(count, batch_size) < processes:
        raise InputError(
            f"{count} training examples in batches of {batch_size} are too few for {processes} process(es). "
            "Each needs one example per batch at the least."
        )
    whole, rest = divmod(count, batch_size)
    # A last batch that would leave a process idle is left out.
    return max(whole + (rest >= processes * smallest), 1)


def _optimizer(module: nn.Module, schedule: Schedule, rate_factor: Callable[[str], float]) -> torch.optim.Optimizer:
    kind = torch.optim.AdamW if schedule.optimizer == "adamw" else torch.optim.Adam
    weights = defaultdict(list)
    for name, weight in module.named_parameters():
        if weight.requires_grad:
            weights[rate_factor(name)].append(weight)
    groups = [
        {"params": its, "lr": schedule.learning_rate * factor, "factor": factor} for factor, its in weights.items()
    ]
    return kind(groups, betas=schedule.betas, weight_decay=schedule.weight_decay, foreach=True)


def _batch(examples: Examples, index: NDArray[np.intp], processes: ProcessGroup) -> list[Tensor]:
    return [torch.as_tensor(part, device=processes.device) for part in examples[index]]


def _update(
    model: nn.Module,
    optimizer: torch.optim.Optimizer,
    examples: Examples,
    index: NDArray[np.intp],
    processes: ProcessGroup,
    progress: _Progress,
) -> None:
    own = index[processes.rank :: processes.size]
    measures = model(*_batch(examples, own, processes))
    optimizer.zero_grad()
    # Gradients are averaged over processes, whose shares may differ by one example.
    (measures["loss"] * (len(own) * processes.size / len(index))).backward()
    sums = {name: value.item() * len(own) for name, value in measures.items() if value.ndim == 0}
    for part in processes.gather(sums):
        _require_finite(part["loss"])
        progress.sums |= {name: progress.sums.get(name, 0.0) + value for name, value in part.items()}
    optimizer.step()
    progress.step += 1
    progress.count += len(index)


def _require_finite(loss: float) -> None:
    if not math.isfinite(loss):
        raise InputError(f"Training gave a loss of {loss}. Lower the learning rate, or look for NaN in the input.")


def _add_point(history: History, progress: _Progress, measures: dict[str, float], epoch: float) -> None:
    trained = {f"train_{name}": total / progress.count for name, total in progress.sums.items()}
    history.points.append({"epoch": epoch, "step": progress.step, "seconds": progress.seconds} | trained | measures)
    progress.sums, progress.count = {}, 0


def _save(
    resume: Resume,
    module: nn.Module,
    optimizer: torch.optim.Optimizer,
    best: dict[str, Tensor],
    history: History,
    progress: _Progress,
) -> None:
    tensors = {f"now.{name}": value for name, value in module.state_dict().items()}
    tensors |= {f"best.{name}": value for name, value in best.items()}
    for number, state in optimizer.state_dict()["state"].items():
        tensors |= {f"optimizer.{number}.{name}": value for name, value in state.items()}
    training = {"history": asdict(history), "progress": asdict(progress), "identity": resume.identity}
    save_checkpoint(resume.path, tensors, Header("unfinished training", {}, training=training))


def _restore(
    path: Path, module: nn.Module, optimizer: torch.optim.Optimizer
) -> tuple[History, _Progress, dict[str, Tensor]]:
    training = read_header(path, "unfinished training").training
    module.load_state_dict(read_weights(path, "now."))
    state: dict[int, dict[str, Tensor]] = defaultdict(dict)
    for key, value in read_weights(path, "optimizer.").items():
        number, name = key.split(".")
        state[int(number)][name] = value.clone()  # not a view of the file, which the next save replaces
    optimizer.load_state_dict(optimizer.state_dict() | {"state": dict(state)})
    best = {name: value.clone() for name, value in read_weights(path, "best.").items()}
    return History(**training["history"]), _Progress(**training["progress"]), best
