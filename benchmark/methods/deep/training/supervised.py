"""Loss and measures of a network that returns a logit per class, or a single logit for two classes."""

from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from scipy.stats import rankdata
from torch import Tensor, nn


def class_logits(module: nn.Module, inputs: Tensor) -> Tensor:
    """(batch, classes). A single logit is the second class's, against zero for the first."""
    logits = module(inputs).reshape(len(inputs), -1)
    return torch.cat([torch.zeros_like(logits), logits], dim=1) if logits.shape[1] == 1 else logits


def classification(module: nn.Module, inputs: Tensor, labels: Tensor) -> dict[str, Tensor]:
    logits = class_logits(module, inputs)
    return {
        "loss": nn.functional.cross_entropy(logits, labels.long()),
        "accuracy": (logits.argmax(dim=1) == labels).float().mean(),
        "logits": logits.detach(),
        "labels": labels,
    }


def with_auc(collected: dict[str, NDArray[Any]]) -> dict[str, float]:
    """The exact ROC AUC, if there are two classes and both occur."""
    logits, second = collected["logits"], collected["labels"] == 1
    count = int(second.sum())
    if logits.shape[1] != 2 or count in (0, len(second)):
        return {}
    ranks = rankdata(logits[:, 1] - logits[:, 0])
    return {"auc": float((ranks[second].sum() - count * (count + 1) / 2) / (count * (len(second) - count)))}


def apply(module: nn.Module, inputs: NDArray[np.float32], batch_size: int) -> NDArray[np.float64]:
    """The logits of all `inputs`."""
    device = next(module.parameters()).device
    module.eval()
    with torch.no_grad():
        parts = [
            class_logits(module, torch.tensor(inputs[first : first + batch_size], device=device)).cpu()
            for first in range(0, len(inputs), batch_size)
        ]
    return np.asarray(torch.cat(parts).numpy(), dtype=np.float64)
