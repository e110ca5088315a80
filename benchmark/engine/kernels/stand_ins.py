"""Faster stand-ins for known steps. A step is known by its exact class: a subclass may do anything."""

from typing import Any

from sklearn.base import clone

from benchmark.engine.kernels import evoked, geometric, linear
from benchmark.engine.kernels.log_euclidean import LogEuclideanSpace
from benchmark.engine.kernels.means import Means, Training
from benchmark.engine.kernels.per_trial import class_name
from benchmark.engine.kernels.wrapping import StandIn

__all__ = ["Means", "kernel_for"]

_KERNELS: dict[str, type[StandIn]] = {
    "pyriemann.estimation.ERPCovariances": evoked.TemplateCovariances,
    "pyriemann.estimation.XdawnCovariances": evoked.TemplateCovariances,
    "pyriemann.tangentspace.TangentSpace": geometric.TangentSpace,
    "pyriemann.spatialfilters.CSP": geometric.Csp,
    "pyriemann.classification.MDM": geometric.Mdm,
    "pyriemann.classification.FgMDM": geometric.FgMdm,
    "sklearn.discriminant_analysis.LinearDiscriminantAnalysis": linear.ShrinkageLda,
    "sklearn.linear_model._logistic.LogisticRegression": linear.Saga,
}


def kernel_for(step: Any, training: Training) -> Any:
    """An unfitted stand-in for the step, or None if there is none."""
    kernel = _KERNELS.get(class_name(step))
    kernel = LogEuclideanSpace if kernel is geometric.TangentSpace and step.metric == "logeuclid" else kernel
    return kernel(clone(step), training) if kernel and kernel.serves(step) else None
