import copy
import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import log_loss, roc_auc_score

torch = pytest.importorskip("torch")

from benchmark.errors import InputError  # noqa: E402
from benchmark.methods.deep import LinearProbe  # noqa: E402
from benchmark.methods.deep.training.checkpoint import Header, read_header, read_weights, save_checkpoint  # noqa: E402
from benchmark.methods.deep.training.loop import Arrays, Resume, evaluate, train  # noqa: E402
from benchmark.methods.deep.training.processes import seeded  # noqa: E402
from benchmark.methods.deep.training.schedule import History, Schedule, one_cycle  # noqa: E402
from benchmark.methods.deep.training.supervised import classification, with_auc  # noqa: E402
from benchmark.methods.deep.training.validation import held_out, whole_groups  # noqa: E402


def examples(count, seed):
    random = np.random.default_rng(seed)
    X = random.standard_normal((count, 6)).astype(np.float32)
    return Arrays(X, (X[:, 0] + random.standard_normal(count) > 0).astype(int))


def network(outputs=2):
    with seeded(0):
        nn = torch.nn
        return nn.Sequential(nn.Linear(6, 32), nn.BatchNorm1d(32), nn.ReLU(), nn.Dropout(0.3), nn.Linear(32, outputs))


def same_weights(one, other):
    return all(torch.equal(value, other.state_dict()[name]) for name, value in one.state_dict().items())


def test_the_updates_are_those_of_a_plain_loop_with_torchs_one_cycle():
    data, ours = examples(20, 0), torch.nn.Linear(6, 2)
    plain = copy.deepcopy(ours)
    schedule = Schedule(epochs=30, batch_size=20, learning_rate=0.05, betas=(0.9, 0.98), weight_decay=0.01, warm_up=0.2)
    train(ours, classification, data, None, schedule, seed=0)
    optimizer = torch.optim.Adam(plain.parameters(), betas=(0.9, 0.98), weight_decay=0.01)
    cycle = torch.optim.lr_scheduler.OneCycleLR(optimizer, 0.05, total_steps=30, pct_start=0.2)
    for step in range(30):
        group = optimizer.param_groups[0]
        assert one_cycle(step, 30, 0.2, 0.05) == pytest.approx((group["lr"], group["betas"][0]))
        optimizer.zero_grad()
        torch.nn.functional.cross_entropy(plain(torch.tensor(data.arrays[0])), torch.tensor(data.arrays[1])).backward()
        optimizer.step()
        cycle.step()
    torch.testing.assert_close(ours.weight, plain.weight)


def test_it_stops_after_its_patience_and_keeps_the_weights_of_the_lowest_loss():
    module, validation = network(), examples(60, 1)
    schedule = Schedule(epochs=200, batch_size=10, learning_rate=0.02, patience=4)
    record = train(module, classification, examples(30, 0), validation, schedule, seed=0).record()
    losses = record["curves"]["loss"]
    assert record["stopped_early"]
    assert record["best_epoch"] == np.argmin(losses) + 1 == len(losses) - 4
    assert evaluate(module, classification, validation, 60, seed=0)["loss"] == pytest.approx(min(losses))
    assert json.loads(json.dumps(record)) == record


def test_of_equal_losses_the_first_is_best():
    assert History(points=[{"epoch": n, "loss": loss} for n, loss in enumerate([3, 2, 2], 1)]).best["epoch"] == 2


def test_measures_of_one_logit_agree_with_scikit_learn_over_uneven_batches():
    module, data = network(outputs=1).eval(), examples(23, 2)
    measures = evaluate(module, classification, data, 10, seed=0, summarise=with_auc)
    X, y = data.arrays
    probability = module(torch.tensor(X)).sigmoid().detach().numpy()[:, 0]
    expected = {"loss": log_loss(y, probability), "auc": roc_auc_score(y, probability)}
    assert measures == pytest.approx(expected | {"accuracy": np.mean((probability > 0.5) == y)}, abs=1e-6)


@pytest.mark.parametrize("fatal_update", [3, 5, 18])
def test_a_resumed_run_equals_an_undisturbed_one(tmp_path, fatal_update):
    schedule = Schedule(epochs=5, batch_size=8, learning_rate=0.05, warm_up=0.2, validate_every=3)
    arguments = (examples(30, 0), examples(20, 1), schedule)
    undisturbed, updates = network(), []
    expected = train(undisturbed, classification, *arguments, seed=3)

    def counting(module, *batch):
        updates.extend([1] * module.training)
        if module.training and len(updates) == fatal_update:
            raise KeyboardInterrupt
        return classification(module, *batch)

    resume, resumed = Resume(tmp_path / "state", every=0), network()
    with pytest.raises(KeyboardInterrupt):
        train(network(), counting, *arguments, seed=3, resume=resume)
    history = train(resumed, counting, *arguments, seed=3, resume=resume)
    assert len(updates) == 21  # only the update that was cut short is done twice
    assert same_weights(resumed, undisturbed)
    assert [point | {"seconds": 0} for point in history.points] == [point | {"seconds": 0} for point in expected.points]


def test_the_seed_decides_and_the_callers_random_numbers_are_left_alone():
    modules, before = [network() for _ in range(3)], torch.get_rng_state()
    for module, seed in zip(modules, (1, 1, 2), strict=True):
        train(module, classification, examples(16, 0), None, Schedule(epochs=2, batch_size=8), seed=seed)
    assert same_weights(*modules[:2])
    assert not same_weights(*modules[1:])
    assert torch.equal(before, torch.get_rng_state())


def test_a_loss_that_is_not_finite_is_an_error_and_no_result():
    data = examples(16, 0)
    data.arrays[0][3, 0] = np.nan
    with pytest.raises(InputError, match="loss of nan"):
        train(network(), classification, data, None, Schedule(), seed=0)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 5)), min_size=2, max_size=40), st.integers(0, 9))
def test_held_out_trials_are_whole_groups_and_leave_every_class_to_train_on(rows, seed):
    labels, groups = np.unique(np.array(rows)[:, 0], return_inverse=True)[1], np.array(rows)[:, 1]
    whole, held = whole_groups(labels, groups, 0.2, seed), held_out(labels, groups, 0.2, seed)
    assert not set(groups[whole]) & set(groups[~whole])
    assert set(labels[~whole]) == set(labels[~held]) == set(labels)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 10])
@pytest.mark.parametrize("share", [0.05, 0.1, 0.2, 0.3])
def test_the_validation_share_holds_for_any_number_of_groups(count, share):
    labels, groups = np.arange(120) % 2, np.repeat(np.arange(count), 120 // count)
    held = held_out(labels, groups, share, 0)
    if set(groups[held]) & set(groups[~held]):
        assert count < 10 or share < 0.1
        assert np.bincount(labels[held]).tolist() == [round(60 * share)] * 2
        for label, group in itertools.product((0, 1), range(count)):  # the end of each
            assert (own := held[(groups == group) & (labels == label)].tolist()) == sorted(own)
    else:
        assert held.mean() == pytest.approx(share, rel=0.5)


@pytest.mark.parametrize(("count", "is_told"), [(1, True), (2, True), (5, False)])
def test_a_network_validates_on_its_share_and_tells_when_groups_were_divided(count, is_told):
    X, groups = np.random.default_rng(0).standard_normal((100, 3)), np.repeat(np.arange(count), 100 // count)
    record = LinearProbe(epochs=1, random_state=0).fit(X, np.arange(100) % 2, groups=groups).training_record_
    assert (record["validation_trials"], "notes" in record) == (20, is_told)


def test_held_out_trials_keep_the_shares_of_the_classes():
    labels = np.repeat([0, 1], [80, 20])
    assert np.bincount(labels[held_out(labels, None, 0.2, 0)]).tolist() == [16, 4]
    assert not held_out(labels, None, 0, 0).any()


def test_a_checkpoint_keeps_its_header_and_even_tied_weights(tmp_path):
    weight, header = torch.arange(4.0), Header("toy", {"width": 4}, ["Åse"], ["7"], {"best_epoch": 2})
    save_checkpoint(tmp_path / "file", {"a.first": weight, "a.second": weight, "b": weight + 1}, header)
    assert read_header(tmp_path / "file", "toy") == header
    read = read_weights(tmp_path / "file", "a.")
    assert {name: value.tolist() for name, value in read.items()} == dict.fromkeys(["first", "second"], weight.tolist())
    with pytest.raises(InputError, match="holds 'toy' weights, not 'bendr'"):
        read_header(tmp_path / "file", "bendr")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content.replace(b'version\\": 1', b'version\\": 2'), "format 2.*Upgrade"),
        (lambda content: content[:-3], "damaged"),
        (lambda content: b"", "damaged"),
        (lambda content: content.replace(b"bci-benchmark", b"another-thing"), "no checkpoint of ours"),
    ],
)
def test_a_newer_or_damaged_checkpoint_is_refused(tmp_path, change, message):
    path = tmp_path / "file"
    save_checkpoint(path, {"weight": torch.ones(3)}, Header("toy", {}))
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_header(path)
