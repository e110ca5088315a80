import pytest

import benchmark
from benchmark.evaluations.load import load_evaluation
from benchmark.results.reading import read_results
from tests.helpers import tiny


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"train_size": 3}, "Only a random 3 of"), ({"train_size": 0.5, "train_pick": "first"}, "Only the first 50% of")],
)
def test_the_methods_text_says_that_the_training_set_was_limited(tmp_path, keys, words):
    evaluation = load_evaluation("within-session").with_keys(**keys)
    benchmark.run(
        "mdm", dataset=tiny(tmp_path, subjects=1), evaluation=evaluation, out=tmp_path, jobs=1, no_report=True
    )
    assert words in read_results(tmp_path)[1].evaluations[0]["method"]
