"""Six kinds of work, described once for both sides of `bench_moabb.py`."""

from dataclasses import dataclass, field
from pathlib import Path

import yaml

MODULES = {
    "moabb.pipelines.features": "AugmentedDataset LogVariance",
    "pyriemann.classification": "FgMDM MDM",
    "pyriemann.estimation": "Covariances ERPCovariances XdawnCovariances",
    "pyriemann.spatialfilters": "CSP",
    "pyriemann.tangentspace": "TangentSpace",
    "sklearn.discriminant_analysis": "LinearDiscriminantAnalysis",
    "sklearn.linear_model": "LogisticRegression",
    "sklearn.svm": "SVC",
}


def step(name, **parameters):
    module = next(module for module, names in MODULES.items() if name in names.split())
    return {"name": name, "from": module} | ({"parameters": parameters} if parameters else {})


def pipeline(*steps, **grid):
    return {"pipeline": list(steps)} | ({"param_grid": grid} if grid else {})


@dataclass(frozen=True)
class Workload:
    paradigm: str
    subjects: int
    pipelines: dict
    evaluation: str = "within-session"
    least: float = 5
    """The ratio that it must reach."""
    slack: dict = field(default_factory=dict)
    """By pipeline, where a solver stops unconverged and MOABB's own score moves with the last bit of its input."""

    def write(self, folder: Path) -> Path:
        folder.mkdir()
        for name, content in self.pipelines.items():
            with (folder / f"{name}.yml").open("w", encoding="utf-8") as file:
                yaml.safe_dump({"name": name, "paradigms": [self.paradigm]} | content, file)
        return folder


OAS, SCM = (step("Covariances", estimator=name) for name in ("oas", "scm"))
TANGENTS, MDM, SVM, LINEAR_SVM = step("TangentSpace"), step("MDM"), step("SVC"), step("SVC", kernel="linear")
CSP, LDA = step("CSP", nfilter=6), step("LinearDiscriminantAnalysis")
SHRUNK_LDA = step("LinearDiscriminantAnalysis", solver="lsqr", shrinkage="auto")
XDAWN = step("XdawnCovariances", nfilter=2, estimator="oas")
DECADES = [0.01, 0.1, 1, 10, 100]
USUAL = {
    "csp-lda": pipeline(OAS, CSP, LDA),
    "mdm": pipeline(OAS, MDM),
    "ts-lr": pipeline(OAS, TANGENTS, step("LogisticRegression", max_iter=1000)),
}

WORKLOADS = {
    "standard": Workload(
        "LeftRightImagery",
        10,
        {
            "am-svm": pipeline(step("LogVariance"), LINEAR_SVM, svc__C=DECADES),
            "csp-lda": pipeline(SCM, CSP, LDA),
            "regcsp-shlda": pipeline(OAS, CSP, SHRUNK_LDA),
            "riecsp-shlda": pipeline(SCM, step("CSP", nfilter=6, metric="riemann"), SHRUNK_LDA),
            "ts-lr": pipeline(OAS, TANGENTS, step("LogisticRegression")),
            "ts-svm": pipeline(OAS, TANGENTS, LINEAR_SVM, svc__C=DECADES),
        },
    ),
    "three-classes": Workload(
        "MotorImagery",
        2,
        USUAL | {"csp-svm": pipeline(OAS, CSP, SVM, csp__nfilter=[4, 8]), "fgmdm": pipeline(OAS, step("FgMDM"))},
        slack={"csp-lda": 0.025, "csp-svm": 0.025},
    ),
    "cross-subject": Workload("LeftRightImagery", 10, USUAL, "cross-subject", slack={"ts-lr": 0.01}),
    "augmented": Workload(
        "LeftRightImagery",
        2,
        {
            "augmented-ts-svm": pipeline(
                *(step("AugmentedDataset"), OAS, TANGENTS, SVM),
                augmenteddataset__order=[1, 2],
                augmenteddataset__lag=[1, 4],
                svc__C=[0.5, 1.5],
            )
        },
    ),
    "elastic-net": Workload(
        "LeftRightImagery",
        4,
        {
            "ts-elastic-net": pipeline(
                *(
                    OAS,
                    TANGENTS,
                    step("LogisticRegression", solver="saga", l1_ratio=0.5, max_iter=1000, random_state=0),
                ),
                logisticregression__l1_ratio=[0.2, 0.45, 0.75],
            )
        },
        least=2.5,
    ),
    "p300": Workload(
        "P300",
        1,
        {
            "erpcov-mdm": pipeline(step("ERPCovariances", estimator="oas"), MDM),
            "xdawncov-mdm": pipeline(XDAWN, MDM),
            "xdawncov-ts-svm": pipeline(XDAWN, TANGENTS, SVM, svc__C=[0.5, 1, 1.5], svc__kernel=["linear", "rbf"]),
        },
    ),
}
