import numpy as np
import pytest

from benchmark.methods.deep.training.validation import held_out


@pytest.mark.parametrize("seed", range(3))
def test_a_class_that_lies_in_one_group_is_validated_too(seed):
    labels, groups = np.repeat([0, 1], [20, 100]), np.repeat(range(6), 20)
    assert np.bincount(labels[held_out(labels, groups, 0.2, seed)]).tolist() == [4, 20]
    assert not held_out(labels, groups, 0, seed).any()
