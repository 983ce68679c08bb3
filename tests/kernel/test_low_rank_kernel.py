"""The low-rank chart, against the dense chart on the expanded grammar and against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gramind as gm
from gramind.kernel.low_rank import Shape, best_trees, expected_counts, log_totals, span_marginals
from gramind.kernel.sentences import span_count
from gramind.phrases.grammar import LowRankPCFG

shapes = st.builds(Shape, st.integers(1, 19), st.integers(1, 19), st.just(3))
rows = st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=9), min_size=1, max_size=5)


def expanded(shape, log_weights):
    root, (left, right), emit = shape.split(log_weights)
    return np.concatenate([root, left[:, :, None] + right[:, None, :], emit], axis=None)


def folded(shape, counts):
    ends = np.cumsum([shape.symbols, shape.nonterminals * shape.symbols**2])
    root, pairs, emit = np.split(counts, ends)
    pairs = pairs.reshape(shape.nonterminals, shape.symbols, shape.symbols)
    return np.concatenate([root, pairs.sum(axis=2), pairs.sum(axis=1), emit], axis=None)


@given(shapes, rows, st.sampled_from([0.5, 1, 4, 1000]), st.integers(0, 99))
def test_it_equals_the_dense_chart(shape, rows, power, seed):
    grammar = LowRankPCFG(shape)
    log_weights = np.log(gm.random_start(grammar.rules, seed=seed))
    sentences = gm.Sentences.of(rows, weights=np.arange(len(rows)) + 0.5)
    dense = gm.dense_pcfg(*shape)
    true_total, true_counts = dense.expect(sentences, expanded(shape, log_weights), power=power)
    total, counts = grammar.expect(sentences, log_weights, power=power)
    assert total == pytest.approx(true_total)
    assert np.allclose(counts, folded(shape, true_counts), atol=1e-7)
    _, single = expected_counts(shape, power * log_weights, sentences, fast=True)
    assert np.allclose(single, counts, atol=1e-3)


@given(shapes, rows, st.integers(0, 99))
def test_the_best_trees_weigh_what_the_dense_charts_do(shape, rows, seed):
    grammar = LowRankPCFG(shape)
    log_weights = np.log(gm.random_start(grammar.rules, seed=seed))
    sentences = gm.Sentences.of(rows)
    dense = gm.dense_pcfg(*shape)
    true_total, _ = dense.expect(sentences, expanded(shape, log_weights), power=np.inf)
    total, counts = grammar.expect(sentences, log_weights, power=np.inf)
    assert total == pytest.approx(true_total)
    assert counts @ log_weights == pytest.approx(true_total)


@pytest.mark.parametrize("log_weight", [-40.0, 0.0, 7.0])
@pytest.mark.parametrize("fast", [False, True])
def test_a_long_sentence_has_catalans_number_of_trees(log_weight, fast):
    n = 300
    shape = Shape(2, 3, 1)
    log_weights = np.full(shape.size, log_weight)
    sentence = gm.Sentences.of([[0] * n])
    log_catalan = math.lgamma(2 * n - 1) - math.lgamma(n) - math.lgamma(n + 1)
    log_labellings = (n - 1) * math.log(2) + n * math.log(3)
    one_tree = (3 * n - 1) * log_weight
    total, counts = expected_counts(shape, log_weights, sentence, fast=fast)
    assert total == pytest.approx(log_catalan + log_labellings + one_tree, rel=1e-6)
    assert counts.sum() == pytest.approx(3 * n - 1, rel=1e-4)
    assert best_trees(shape, log_weights, sentence)[0] == pytest.approx([one_tree], abs=1e-9)


def test_marginals_are_the_gradient_of_the_total_in_the_span_weights():
    rng = np.random.default_rng(0)
    shape = Shape(5, 7, 3)
    log_weights = rng.normal(size=shape.size)
    sentences = gm.Sentences.of([rng.integers(3, size=n) for n in (12, 1, 12, 5)])
    weights, direction = rng.normal(size=(2, span_count(sentences.lengths).sum()))

    def total(nudge):
        nudged = sentences.with_span_weights(weights + nudge * direction)
        return log_totals(shape, log_weights, nudged).sum()

    marginals, _ = span_marginals(shape, log_weights, sentences.with_span_weights(weights))
    assert marginals @ direction == pytest.approx((total(1e-6) - total(-1e-6)) / 2e-6, rel=1e-5)


def test_a_sentence_with_no_tree_spoils_no_other():
    shape = Shape(2, 2, 2)
    log_weights = np.zeros(shape.size)
    _, _, emit = shape.split(log_weights)
    emit[:, 1] = -np.inf
    totals = log_totals(shape, log_weights, gm.Sentences.of([[0, 1], [0, 0]]))
    assert totals.tolist() == pytest.approx([-np.inf, math.log(8)])


@pytest.mark.parametrize(
    "shape", [Shape(1, 1, 3), Shape(5, 7, 3)], ids=["one lane", "whole vectors"]
)
@pytest.mark.parametrize("spread", [1, 30, 3000])
def test_several_grammars_give_their_mean_and_the_first_ones_symbols(shape, spread):
    rng = np.random.default_rng(0)
    members = rng.normal(0, spread, (3, shape.size))
    sentences = gm.Sentences.of([rng.integers(3, size=n) for n in (9, 1, 9, 5)])
    each = [span_marginals(shape, own, sentences) for own in members]
    marginals, symbols = span_marginals(shape, members, sentences)
    single, _ = span_marginals(shape, members, sentences, fast=True)
    assert np.allclose(single, marginals, atol=1e-4)
    assert np.allclose(marginals, np.mean([own for own, _ in each], axis=0))
    likely = each[0][0] > 1e-6
    assert np.array_equal(symbols[likely], each[0][1][likely])


def test_a_sentence_that_needs_wide_numbers_changes_no_other():
    shape = Shape(3, 3, 3)
    log_weights = np.random.default_rng(0).normal(size=shape.size)
    _, children, emit = shape.split(log_weights)
    children[..., 3] = -200  # the first preterminal is seldom chosen, and it alone makes word 2
    emit[1:, 2] = -np.inf
    rows = [[0, 1, 1, 0, 1], [0, 2, 1, 0, 1]]
    together, _ = span_marginals(shape, log_weights, gm.Sentences.of(rows), fast=True)
    alone = [span_marginals(shape, log_weights, gm.Sentences.of([r]), fast=True)[0] for r in rows]
    assert np.array_equal(together, np.concatenate(alone))
    assert together.sum() == pytest.approx(18)
