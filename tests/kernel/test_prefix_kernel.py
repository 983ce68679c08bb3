"""Prefix probabilities against enumeration, closed forms, the parsers' totals and each other."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest

import gramind as gm
from gramind.grammars.pcfg import PCFG
from gramind.grammars.rules import log_of
from gramind.kernel import sparse_path
from gramind.kernel.low_rank import Shape
from gramind.kernel.prefix import left_corners
from gramind.kernel.prefix.dense import DensePredictor
from gramind.kernel.prefix.sparse import SparsePredictor
from gramind.phrases.grammar import LowRankPCFG

A = ~0
B = ~1


def random_probabilities(grammar, rng, power=1, zeros=0.0):
    weights = rng.uniform(0.05, 1, grammar.rules.size) ** power
    weights[rng.random(len(weights)) < zeros] = 0
    weights[grammar.rules.starts + grammar.rules.sizes - 1] += 0.1**power
    return weights / np.repeat(np.add.reduceat(weights, grammar.rules.starts), grammar.rules.sizes)


def random_rules(rng, symbols, recursive):
    """Rules of up to four items that mix words and symbols. Each symbol has a rule for a word."""
    rules = {(a, (~int(rng.integers(2)),)) for a in range(symbols)}
    for a in rng.integers(symbols, size=3 * symbols).tolist():
        items = [A, B, *range(0 if recursive else a + 1, symbols)]
        rules.add((a, tuple(rng.choice(items, rng.choice([1, 1, 2, 3, 4])).tolist())))
    return PCFG.of([f"X{a}" for a in range(symbols)], 2, sorted(rules))


def language_of(grammar, probabilities):
    """Every sentence of a grammar without recursion, with its probability."""
    rules = list(zip(grammar.productions(), probabilities, strict=True))

    @cache
    def strings(side):
        found = Counter()
        if len(side) > 1:
            for (x, p), (y, q) in product(strings(side[:1]).items(), strings(side[1:]).items()):
                found[x + y] += p * q
        elif side[0] < 0:
            found[~side[0],] = 1.0
        else:
            for (symbol, below), p in rules:
                if symbol == side[0]:
                    found.update({x: p * q for x, q in strings(below).items()})
        return found

    return strings((0,))


def strings_up_to(n):
    return [words for size in range(1, n + 1) for words in product(range(2), repeat=size)]


def last_prefixes(predictor, rows):
    sentences = gm.Sentences.of(rows)
    prefixes, totals = predictor.log_prefixes(sentences)
    return prefixes[sentences.offsets[1:] - 1], totals


@pytest.mark.parametrize("seed", range(25))
def test_a_finite_language_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    grammar = random_rules(rng, 3, recursive=False)
    probabilities = random_probabilities(grammar, rng)
    language = language_of(grammar, probabilities)
    beginning = Counter()
    for words, p in language.items():
        beginning.update({words[:k]: p for k in range(len(words) + 1)})
    predictor = grammar.predictor(probabilities)
    rows = [*strings_up_to(4), max(language, key=len)]
    prefixes, totals = last_prefixes(predictor, rows)
    assert np.allclose(np.exp(prefixes), [beginning[row] for row in rows], rtol=1e-10, atol=0)
    assert np.allclose(np.exp(totals), [language[row] for row in rows], rtol=1e-10, atol=0)
    for row in [(), *strings_up_to(2)]:
        following = predictor.following(np.array(row, int))
        expected = np.array([beginning[*row, 0], beginning[*row, 1], language[row]])
        found = np.append(following.words, following.end)
        assert np.allclose(found, expected / (beginning[row] or 1), rtol=1e-10, atol=0)


def recursive_problem(kind, seed):
    """A predictor, and a function that gives the parser's own log totals."""
    rng = np.random.default_rng(seed)
    power = [1, 1, 20, 200][seed % 4]
    zeros = 0.2 * (seed % 3 == 0)
    if kind == "low rank":
        mixture = LowRankPCFG(Shape(2, 3, 2), members=1 + seed % 3)
        theta = random_probabilities(mixture, rng, power, zeros)
        return mixture.predictor(theta), lambda s: mixture.score(s, theta)
    grammar = gm.dense_pcfg(2, 3, 2) if kind == "dense" else random_rules(rng, 5, recursive=True)
    if kind == "sparse":
        power = min(power, 3)  # the parser refuses a unary cycle that is all but certain
    theta = random_probabilities(grammar, rng, power)
    logs = grammar.padded(log_of(theta))
    return grammar.predictor(theta), lambda s: grammar.parser.log_totals(logs, s)


@pytest.mark.parametrize("kind", ["sparse", "dense", "low rank"])
@pytest.mark.parametrize("seed", range(12))
def test_a_prefix_is_its_sentence_plus_the_longer_prefixes(kind, seed):
    predictor, log_totals = recursive_problem(kind, seed)
    rows = strings_up_to(6)
    prefixes, totals = last_prefixes(predictor, rows)
    assert np.allclose(totals, log_totals(gm.Sentences.of(rows)), rtol=1e-11, atol=1e-11)
    log_prefix = dict(zip([(), *rows], [0, *prefixes], strict=True))
    log_total = dict(zip([(), *rows], [-np.inf, *totals], strict=True))
    for row in [(), *strings_up_to(5)]:
        parts = np.array([log_prefix[*row, 0], log_prefix[*row, 1], log_total[row]])
        assert np.isclose(np.logaddexp.reduce(parts), log_prefix[row], rtol=1e-11, atol=1e-11)
        if len(row) < 4 and log_prefix[row] > -np.inf:
            following = predictor.following(np.array(row, int))
            assert np.allclose([*following.words, following.end], np.exp(parts - log_prefix[row]))


@pytest.mark.parametrize("seed", range(12))
def test_the_three_passes_agree_on_one_grammar(seed):
    rng = np.random.default_rng(seed)
    shape = Shape(2, 3, 2)
    low_rank = LowRankPCFG(shape)
    theta = random_probabilities(low_rank, rng, [1, 30, 100][seed % 3], zeros=0.3 * (seed % 2))
    root, (left, right), emit = shape.split(theta)
    pairs = left[:, :, None] * right[:, None, :]
    listed = np.concatenate([root, pairs.ravel(), emit.ravel()])
    grammar = gm.dense_pcfg(*shape)
    sentences = gm.Sentences.of([rng.integers(2, size=n) for n in (1, 2, 3, 9, 9, 60)])
    dense = grammar.predictor(listed)
    assert isinstance(dense, DensePredictor)
    expected = SparsePredictor(grammar.parser, listed).log_prefixes(sentences)
    for predictor in dense, low_rank.predictor(theta):
        for found, wanted in zip(predictor.log_prefixes(sentences), expected, strict=True):
            assert np.allclose(found, wanted, rtol=1e-10, atol=1e-10)


def coin_grammar(kind):
    """S -> S S | w with even odds, in each of the three forms. One word in 1,000 is word 0."""
    emit = [0.001, 0.999]
    if kind == "sparse":
        grammar = PCFG.of("S", 2, [(0, (0, 0)), (0, (A,)), (0, (B,))])
        return grammar.predictor(np.array([1, *emit]) / 2)
    grammar = gm.dense_pcfg(1, 1, 2) if kind == "dense" else LowRankPCFG(Shape(1, 1, 2))
    children = [0.25 if kind == "dense" else 0.5] * 4
    return grammar.predictor(np.array([0.5, 0.5, *children, *emit]))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["sparse", "dense", "low rank"])
def test_a_thousand_words_do_not_underflow(kind):
    # Such a sentence goes on after k words with probability 1 - 1 / 2k.
    going_on = np.log1p(-1 / (2 * np.arange(1, 1000)))
    expected = np.append(0, going_on.cumsum()) + np.arange(1, 1001) * np.log(0.001)
    prefixes, (total,) = coin_grammar(kind).log_prefixes(gm.Sentences.of([[0] * 1000]))
    assert np.allclose(prefixes, expected, rtol=1e-12)
    assert np.isclose(total, expected[-1] - np.log(2000), rtol=1e-12)


def test_left_recursion_through_a_unary_cycle_and_a_long_rule():
    # S -> T (1/2) | a (1/2); T -> S (1/3) | S b b (2/3). After each even run of b, 3/5 end.
    grammar = PCFG.of("ST", 2, [(0, (1,)), (0, (A,)), (1, (0,)), (1, (0, B, B))])
    predictor = grammar.predictor(np.array([1 / 2, 1 / 2, 1 / 3, 2 / 3]))
    prefixes, totals = predictor.log_prefixes(gm.Sentences.of([[0, 1, 1, 1, 1]]))
    assert np.allclose(np.exp(prefixes), [1, 0.4, 0.4, 0.16, 0.16])
    assert np.allclose(np.exp(totals), 0.16 * 0.6)


def test_left_recursion_that_is_all_but_certain_keeps_its_digits():
    grammar = PCFG.of("ST", 2, [(0, (1, B)), (0, (A,)), (1, (0, B))])
    following = grammar.predictor(np.array([1, 1e-30, 1])).following(np.array([0]))
    assert np.allclose([*following.words, following.end], [0, 1, 1e-30], rtol=1e-10, atol=0)


def test_a_chain_of_unlikely_left_corners_does_not_underflow():
    rules = [(a, side) for a in range(5) for side in [((a + 1) % 5, A), (B if a == 4 else A,)]]
    predictor = PCFG.of("STUVW", 2, rules).predictor(np.tile([1e-200, 1], 5))
    prefixes, _ = predictor.log_prefixes(gm.Sentences.of([[1]]))
    assert np.allclose(prefixes, 4 * np.log(1e-200))


def test_a_symbol_that_never_reaches_a_word_takes_its_share_away():
    grammar = PCFG.of("SX", 2, [(0, (A, 1)), (0, (A, B)), (1, (1, B))])
    following = grammar.predictor(np.array([0.25, 0.75, 1])).following(np.array([0]))
    assert np.allclose([*following.words, following.end], [0, 0.75, 0])


@pytest.mark.parametrize("kind", ["sparse", "dense", "low rank"])
def test_threads_change_no_digit(kind):
    predictor, _ = recursive_problem(kind, 1)
    rng = np.random.default_rng(0)
    sentences = gm.Sentences.of([rng.integers(2, size=n) for n in rng.integers(1, 30, 400)])
    first = predictor.members[0] if kind == "low rank" else predictor
    assert len(first._chunks(sentences)) > 1
    one, three = (predictor.log_prefixes(sentences, threads=threads) for threads in (1, 3))
    assert all(map(np.array_equal, one, three))
    assert all(len(found) == 0 for found in predictor.log_prefixes(gm.Sentences.of([])))


def test_a_chart_that_does_not_fit_gives_nan_and_spares_the_others(monkeypatch):
    predictor = coin_grammar("sparse")
    monkeypatch.setattr(sparse_path, "MAX_CHART", 36 * 100)
    prefixes, totals = predictor.log_prefixes(gm.Sentences.of([[1, 1], [1] * 30, [1]]))
    assert np.isnan(prefixes).tolist() == [False] * 2 + [True] * 30 + [False]
    assert np.allclose(np.exp(totals), [0.999**2 / 8, np.nan, 0.999 / 2], equal_nan=True)
    assert np.isnan(predictor.following(np.ones(30, int)).log_prefix)


def test_too_large_a_knot_is_refused(monkeypatch):
    monkeypatch.setattr(left_corners, "MAX_KNOT", 1)
    grammar = PCFG.of("ST", 2, [(0, (1, B)), (0, (A,)), (1, (0, B))])
    with pytest.raises(gm.GramindError, match="ties 2 symbols"):
        grammar.predictor(np.array([0.5, 0.5, 1]))
