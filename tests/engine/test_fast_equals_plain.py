import time
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from moabb.pipelines import features as moabb_steps
from moabb.pipelines.utils import FilterBank as MoabbFilterBank
from pyriemann.classification import MDM, FgMDM
from pyriemann.estimation import Covariances, ERPCovariances, XdawnCovariances
from pyriemann.spatialfilters import CSP
from pyriemann.tangentspace import TangentSpace
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from benchmark.definitions.pipelines import Pipeline
from benchmark.engine.fitting import Engine
from benchmark.engine.fold import Fit, Fold
from benchmark.engine.kernels import compiled, means
from benchmark.evaluations.base import Split
from benchmark.evaluations.metrics import default_metric
from benchmark.evaluations.within_session import WithinSession
from benchmark.methods.imagery import FilterBank, LogVariance
from benchmark.methods.imagery.augmented import AugmentedDataset
from tests.helpers import make_trials


class Step(TransformerMixin, BaseEstimator):
    def fit(self, X, y=None):
        self.fitted_ = True
        return self


class WritesIntoInput(Step):
    def transform(self, X):
        X[:, 0] *= 3
        return X


class OwnNoise(Step):
    def __init__(self, random_state=None):
        self.random_state = random_state

    def transform(self, X):
        return X + np.random.default_rng(self.random_state).normal(0, 0.1, X.shape)


class GlobalNoise(Step):
    def transform(self, X):
        return X + np.random.normal(0, 0.1, X.shape)


class LearningCovariances(Covariances):
    """Not per trial at all, unlike its parent."""

    def fit(self, X, y=None):
        self.mean_ = super().transform(X).mean(axis=0)
        return self

    def transform(self, X):
        return super().transform(X) + self.mean_


class LearningLogVariance(LogVariance):
    def fit(self, X, y=None):
        self.mean_ = super().transform(X).mean(axis=0)
        return self

    def transform(self, X):
        return np.abs(super().transform(X) - self.mean_)


class ScaledTangentSpace(TangentSpace):
    def transform(self, X):
        return 2 * super().transform(X)


def simulated(seed, n_classes=2, flaw=None, count=24, channels=6):
    random = np.random.default_rng(seed)
    labels = np.arange(count) % n_classes
    data = random.normal(size=(count, channels, 60))
    data[np.arange(count), labels] *= 1.3
    data = random.normal(size=(channels, channels)) @ data
    if flaw == "average reference":
        data -= data.mean(axis=1, keepdims=True)
    elif flaw == "bridged channels":
        data[:, 1:3] = data[:, :1]
    elif flaw == "flat channel":
        data[:, 2] = 0
    elif flaw == "artefacts":
        data *= random.lognormal(0, 1.5, (count, channels, 1))
    return make_trials(data, labels)


def folds_of(trials, count=2):
    evaluation = WithinSession(name="test", folds=count)
    metric = default_metric(len(set(trials.origins.label)))
    splits = evaluation.splits(trials.origins, 1)[0]
    return [Fold(split, evaluation.inner_splits(split, trials.origins, 1), metric) for split in splits]


def fit_all(trials, pipelines, plain=False, folds=None):
    work = [(fold, range(len(pipelines))) for fold in folds or folds_of(trials)]
    return Engine(trials, 3, plain).fit(pipelines, work)


def assert_same(trials, pipelines, folds=None):
    before, fitted = trials.data.copy(), 0
    for fast, plain in zip(*(fit_all(trials, pipelines, plain, folds) for plain in (False, True)), strict=True):
        for number in plain:
            assert type(fast[number]) is type(plain[number]), (pipelines[number], fast[number], plain[number])
            if isinstance(plain[number], Fit):
                fitted += 1
                assert fast[number].parameters == plain[number].parameters
                pairs = zip(*(vars(one[number].predictions).values() for one in (fast, plain)), strict=True)
                for ours, theirs in pairs:
                    assert (ours is None) == (theirs is None)
                    if ours is not None:
                        np.testing.assert_allclose(ours, theirs, rtol=1e-5, atol=1e-5)
    np.testing.assert_array_equal(trials.data, before)
    return fitted


@st.composite
def pipelines(draw):
    def pick(*options):
        return draw(st.sampled_from(options))

    extra = (None, None, WritesIntoInput(), OwnNoise(), GlobalNoise())
    covariances = pick(
        Covariances("oas"), Covariances("scm"), LearningCovariances("oas"), ERPCovariances(estimator="oas")
    )
    middle = pick(
        TangentSpace(),
        TangentSpace(tsupdate=True),
        ScaledTangentSpace(),
        CSP(2, "riemann"),
        CSP(2),
        None,
        MDM(),
        FgMDM(),
    )
    if isinstance(middle, MDM | FgMDM):
        steps = [pick(*extra), covariances, middle]
    else:
        features = [covariances, middle] if middle else [pick(LogVariance(), LearningLogVariance())]
        last = pick(
            SVC(kernel="linear", tol=1e-9),  # converged, so that rounding in its input does not show
            LogisticRegression(solver="newton-cholesky", tol=1e-10),
            LogisticRegression(solver="saga", l1_ratio=0.5, max_iter=20),
            LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"),
            RandomForestClassifier(3),
        )
        steps = [pick(*extra), *features, pick(*extra, StandardScaler(copy=False)), last]
    estimator = make_pipeline(*[step for step in steps if step is not None])
    values = {"svc__C": [0.1, 1], "csp__nfilter": [2, 3], "covariances__estimator": ["scm", "oas"]}
    values |= {"standardscaler": ["passthrough", StandardScaler()], "mdm__metric": ["riemann", "logeuclid"]}
    grid = {key: options for key, options in values.items() if key in estimator.get_params() and draw(st.booleans())}
    return Pipeline("random", estimator, [grid] if grid else [])


@settings(max_examples=40, phases=[Phase.generate])  # shrinking a failure would take minutes
@given(
    st.lists(pipelines(), min_size=2, max_size=3),
    st.integers(0, 99),
    st.sampled_from([2, 2, 3, 4]),
    st.sampled_from([None, None, "average reference", "bridged channels", "flat channel", "artefacts"]),
    st.sampled_from([6, 8]),  # from 8 on, the compiled kernels serve
)
def test_random_pipelines_and_grids(chosen, seed, n_classes, flaw, channels):
    trials = simulated(seed, n_classes, flaw, channels=channels)
    assert_same(trials, chosen, folds_of(trials)[:1])


@pytest.mark.parametrize("flaw", [None, "average reference", "artefacts"])
def test_each_kernel_and_each_trap_beside_the_others(flaw):
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.5)
    beginnings = [
        (Covariances("oas"), TangentSpace(), WritesIntoInput()),
        (Covariances("oas"), TangentSpace(), GlobalNoise(), GlobalNoise()),
        (Covariances("oas"), TangentSpace(), OwnNoise()),
        (Covariances("oas"), ScaledTangentSpace()),
        (WritesIntoInput(), LogVariance()),
        (LearningLogVariance(),),
        (LearningCovariances("oas"), TangentSpace()),
        (XdawnCovariances(1, estimator="oas", xdawn_estimator="oas"), TangentSpace()),
        (Covariances("oas"), CSP(2, "riemann")),
        (Covariances("scm"), TangentSpace()),
    ]
    grid = [{"lineardiscriminantanalysis__shrinkage": [0.1, 0.9]}]
    chosen = [Pipeline("p", make_pipeline(*steps, lda), grid) for steps in beginnings]
    chosen += [Pipeline("p", make_pipeline(Covariances("oas"), last)) for last in (MDM(), FgMDM())]
    # Without shrinkage, covariances of an average reference are singular, and fail on both paths.
    assert assert_same(simulated(0, flaw=flaw), chosen) == 2 * len(chosen)


def every_kernel():
    lda, oas = LinearDiscriminantAnalysis(solver="lsqr", shrinkage="auto"), Covariances("oas")
    saga = LogisticRegression(solver="saga", l1_ratio=0.5, max_iter=30)
    with_grids = [
        ((oas, TangentSpace(), lda), {}),
        ((oas, TangentSpace(), saga), {"logisticregression__l1_ratio": [0.2, 0.7]}),
        ((AugmentedDataset(2), oas, MDM()), {}),
        ((ERPCovariances(estimator="oas"), MDM()), {}),
        ((oas, CSP(), lda), {"csp__nfilter": [2, 5]}),
        ((oas, CSP(3, "riemann"), lda), {}),
        ((oas, FgMDM()), {}),
    ]
    return [Pipeline("p", make_pipeline(*steps), [grid] if grid else []) for steps, grid in with_grids]


@pytest.mark.parametrize(
    ("n_classes", "flaw"), [(2, "bridged channels"), (3, None), (3, "average reference"), (4, "bridged channels")]
)
def test_each_compiled_kernel_with_more_classes_and_less_rank(n_classes, flaw, monkeypatch):
    trials, asked, load = simulated(n_classes, n_classes, flaw, count=48, channels=8), set(), compiled.load
    monkeypatch.setattr(compiled, "load", lambda name: asked.add(name) or load(name))
    assert assert_same(trials, every_kernel(), folds_of(trials)[:1]) == 7
    assert asked == {"eigen", "saga"} | ({"pham"} if n_classes > 2 else set())


def test_neither_numba_nor_room_for_charts_nor_other_pipelines_change_an_answer(monkeypatch):
    trials, chosen = simulated(0, 3, count=36, channels=8), every_kernel()
    folds = folds_of(trials)[:1]
    usual = fit_all(trials, chosen, folds=folds)[0]
    monkeypatch.setattr(means, "_KEPT_BYTES", 0)
    alone = [fit_all(trials, [one], folds=folds)[0][0] for one in chosen]
    monkeypatch.setattr(compiled, "load", lambda name: None)
    for number, fit in fit_all(trials, chosen, folds=folds)[0].items():
        expected = usual[number].predictions.probabilities
        np.testing.assert_array_equal(alone[number].predictions.probabilities, expected)
        np.testing.assert_allclose(fit.predictions.probabilities, expected, atol=1e-6)


def test_a_grid_over_delays_and_steps_of_moabb_that_treat_trials_alone():
    steps = moabb_steps.StandardScaler_Epoch(), moabb_steps.AugmentedDataset(), Covariances("oas"), MDM()
    grid = [{"augmenteddataset__order": [1, 2, 99], "augmenteddataset__lag": [1, 3]}]  # 99 is too long for a trial
    trials = simulated(0)
    assert assert_same(trials, [Pipeline("p", make_pipeline(*steps), grid)], folds_of(trials)[:1]) == 1


def test_filter_banks_share_their_covariances(monkeypatch):
    trials, lda = simulated(0), LinearDiscriminantAnalysis()
    trials = replace(trials, data=np.stack([trials.data, np.tanh(trials.data)], axis=-1))
    inner = make_pipeline(Covariances("oas"), CSP(2))
    chosen = [Pipeline("p", make_pipeline(bank(inner), lda)) for bank in (FilterBank, MoabbFilterBank)]
    chosen += [Pipeline("p", make_pipeline(moabb_steps.ExtendedSSVEPSignal(), Covariances("oas"), MDM()))]
    assert assert_same(trials, chosen) == 6
    monkeypatch.delattr(Covariances, "transform")
    assert all(isinstance(fit, Fit) for fits in fit_all(trials, chosen) for fit in fits.values())


@pytest.mark.parametrize("seed", range(4))
def test_a_singular_test_trial_gets_what_pyriemann_gives_it(seed):
    trials, scm = simulated(seed, channels=8), Covariances("scm")
    folds = folds_of(trials)[:1]
    trials.data[folds[0].split.test[0], 3] = trials.data[folds[0].split.test[0], 2]
    forest = RandomForestClassifier(5)  # takes NaN, and so fails on neither path
    ends = [(TangentSpace(), forest), (MDM(), forest), (FgMDM(),)]
    chosen = [Pipeline("p", make_pipeline(scm, *end)) for end in ends]
    chosen += [Pipeline("p", make_pipeline(WritesIntoInput(), scm, *ends[0]))]
    assert assert_same(trials, chosen, folds) >= 1


SEEN = []


class Spy(Step):
    def __init__(self, nap=0.0):
        self.nap = nap

    def fit(self, X, y=None):
        SEEN.append(X[:, 0, 0].copy())
        time.sleep(self.nap)
        return super().fit(X)

    def transform(self, X):
        return X


@pytest.mark.parametrize("plain", [False, True])
def test_no_fitted_step_sees_a_test_trial(plain):
    trials = simulated(0)
    pipeline = Pipeline("p", make_pipeline(Spy(), LogVariance(), SVC()), [{"svc__C": [1, 2]}])
    for fold in folds_of(trials, 3):
        SEEN.clear()
        fit_all(trials, [pipeline], plain, [fold])
        assert set(np.concatenate(SEEN)) == set(trials.data[fold.split.train, 0, 0])


@pytest.mark.parametrize("n_classes", [2, 3])
def test_one_test_trial_does_not_move_the_predictions_for_the_others(n_classes):
    """This also covers the kernels, into which no spy can look."""
    trials, lda = simulated(0, n_classes, channels=8), LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.5)
    grid = [{"lineardiscriminantanalysis__shrinkage": [0.1, 0.9]}]
    chosen = [
        Pipeline("p", make_pipeline(Covariances("oas"), step, lda), grid)
        for step in (TangentSpace(), CSP(2, "riemann"))
    ]
    chosen += [Pipeline("p", make_pipeline(Covariances("oas"), last)) for last in (MDM(), FgMDM())]
    fold = folds_of(trials)[0]
    before = fit_all(trials, chosen, folds=[fold])[0]
    trials.data[fold.split.test[0], 1] *= 5
    for number, fit in fit_all(trials, chosen, folds=[fold])[0].items():
        np.testing.assert_array_equal(fit.predictions.probabilities[1:], before[number].predictions.probabilities[1:])
        assert (fit.predictions.probabilities[0] != before[number].predictions.probabilities[0]).any()


def test_no_inner_fit_is_taken_from_a_fold_that_trained_on_these_test_trials():
    trials, (a, b, c, d) = simulated(0, count=48), np.arange(48).reshape(4, 12)
    grid = [{"lineardiscriminantanalysis__shrinkage": [0.1, 0.9]}]
    lda = LinearDiscriminantAnalysis(solver="lsqr")
    chosen = [Pipeline("p", make_pipeline(Covariances("oas"), TangentSpace(), lda), grid)]
    folds = [
        Fold(Split(np.r_[a, b, other], test, target=test), [(np.r_[a, b], other)], "roc_auc")
        for other, test in ((c, d), (d, c))
    ]
    starts, start = [], means.Training._start
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(means.Training, "_start", lambda self: starts.append(len(self.index)) or start(self))
        fit_all(trials, chosen, folds=folds)
    assert starts == [24, 36, 24, 36]


def test_a_common_beginning_is_fitted_once_and_charged_to_each_in_full():
    trials = simulated(0)
    chosen = [
        Pipeline("grid", make_pipeline(Spy(0.03), LogVariance(), SVC()), [{"svc__C": [1, 2, 3]}]),
        Pipeline("none", make_pipeline(Spy(0.03), LogVariance(), LogisticRegression())),
    ]
    SEEN.clear()
    fits = fit_all(trials, chosen, folds=folds_of(trials)[:1])[0]
    assert len(SEEN) == 3 + 1
    assert fits[0].fit_time >= 4 * 0.03
    assert fits[1].fit_time >= 0.03


class Selecting(LogisticRegression):
    def fit(self, X, y, X_val=None, y_val=None, groups=None):
        self.training_record_ = {"selection": X_val[:, 0], "groups": groups}
        return super().fit(X, y)


@pytest.mark.parametrize("plain", [False, True])
def test_a_last_step_gets_the_selection_trials_and_groups_that_it_asks_for(plain):
    trials = simulated(0)
    split = Split(np.arange(12), np.arange(18, 24), np.arange(12, 18), np.arange(12) // 4)
    pipeline = Pipeline("p", make_pipeline(LogVariance(), Selecting()))
    details = fit_all(trials, [pipeline], plain, [Fold(split, [], "roc_auc")])[0][0].details
    assert details["selection"] == pytest.approx(np.log(trials.data[12:18, 0].var(axis=-1)))
    assert details["groups"] == split.groups.tolist()


def test_the_callers_random_numbers_are_left_alone():
    np.random.seed(5)
    fit_all(simulated(0), [Pipeline("p", make_pipeline(GlobalNoise(), LogVariance(), SVC()))])
    assert np.random.random() == np.random.RandomState(5).random()
