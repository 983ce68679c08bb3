"""The chart of one long sentence, against a list of all trees and against the general parser."""

import numpy as np
import pytest
from slow_dependency import all_trees

from gramind.kernel.dependency import arc_marginals, heads_from_scores
from gramind.kernel.dependency_blocks import Layout
from gramind.kernel.diagonal_chart import least_risk_alone
from gramind.kernel.sentences import Sentences

LAYOUT = Layout(4)


def both_answers(n, seed, spread=2.0, impossible=0.0):
    "The diagonal chart's tree for a random problem, and the general parser's probabilities."
    rng = np.random.default_rng([n, seed])
    log_weights = -4 * rng.random(LAYOUT.size)
    symbols = rng.integers(LAYOUT.symbols, size=n)
    bias = spread * rng.normal(size=(n, n))
    bias[rng.random((n, n)) < impossible] = -1e9
    (marginals,) = arc_marginals(LAYOUT, log_weights, Sentences.of([symbols]), bias=bias.ravel())
    return least_risk_alone(LAYOUT, np.exp(log_weights), symbols, bias), marginals


@pytest.mark.parametrize("n", range(1, 7))
def test_no_tree_has_less_risk(n):
    heads, marginals = both_answers(n, 0)

    def expected_right(tree):
        return sum(marginals[d, head - 1 if head else d] for d, head in enumerate(tree))

    assert tuple(heads) == tuple(max(all_trees(n), key=expected_right))


@pytest.mark.parametrize("n", [*range(7, 27), 63, 64, 65, 400])
def test_it_finds_the_general_parsers_tree_at_any_length(n):
    heads, marginals = both_answers(n, 0)
    assert np.array_equal(heads, heads_from_scores(marginals.ravel(), [n]))


def test_under_harsh_weights_it_is_right_or_it_declines():
    answers = 0
    harshness = [(spread, share) for spread in (5, 15, 40, 300) for share in (0, 0.1)]
    for seed, (spread, impossible) in enumerate(4 * harshness):
        heads, marginals = both_answers(40, seed, spread, impossible)
        if heads is not None:
            answers += 1
            assert np.array_equal(heads, heads_from_scores(marginals.ravel(), [40]))
    assert 0 < answers < 32


def test_it_declines_a_tie():
    symbols = np.zeros(2, np.int32)
    assert least_risk_alone(LAYOUT, np.ones(LAYOUT.size), symbols, np.zeros((2, 2))) is None
