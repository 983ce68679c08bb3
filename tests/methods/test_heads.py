"""The head-driven grammar against its own story, and the link learner against brute force."""

from collections import Counter
from itertools import combinations, permutations, product

import numpy as np
import pytest

import gramind as gm
from gramind.grammars.archive import read_archive, write_archive
from gramind.heads.fringe import FringeRule, encoding
from gramind.heads.grammar import HeadGrammar
from gramind.heads.information import abc_source, abcd_source, drawn
from gramind.heads.links import WordPairs, best_links, rooted
from gramind.heads.relations import Costs, learn_relations

DESIGNS = {"abc": (abc_source, {"AB", "BC"}), "abcd": (abcd_source, {"AB", "AC", "AD"})}


@pytest.mark.parametrize("power", [1, 2.5, np.inf])
def test_the_head_grammar_equals_enumeration(power):
    grammar = HeadGrammar([2, 1])
    tag = [0, 0, 1]
    theta = gm.random_start(grammar.rules)
    root, word, rule, pair = grammar.split(theta)

    def phrases(row):
        if len(row) == 1:
            yield row[0], rule[tag[row[0]], 0]
        for k in range(1, len(row)):
            for side, (own, other) in enumerate([(row[:k], row[k:]), (row[k:], row[:k])]):
                for y, q in phrases(other):
                    if len(own) == 1:
                        yield own[0], rule[tag[own[0]], 1 + 2 * side + tag[y]] * pair[own[0], y] * q
                    for z, p in phrases(own):
                        yield z, rule[tag[z], 5 + 2 * side + tag[y]] * pair[z, y] * p * q

    for row in [2], [0, 0], [1, 2, 0], [2, 2, 0, 2], [0, 1, 1, 2, 0]:
        trees = np.array([root[tag[z]] * word[z] * p for z, p in phrases(row)])
        total, _ = grammar.expect(gm.Sentences.of([row]), np.log(theta), power=power)
        assert total == pytest.approx(np.log(np.linalg.norm(trees, power)))


def test_the_best_links_are_the_best_tree_without_crossings():
    pairs = WordPairs(np.array([5]))
    ends = list(zip(pairs.left, pairs.right, strict=True))

    def allowed(links):
        chosen = [ends[k] for k in links]
        reached = {0}
        for _ in range(4):
            reached |= {x for link in chosen if reached & set(link) for x in link}
        crossing = any(a < c < b < d for (a, b), (c, d) in permutations(chosen, 2))
        return len(reached) == 5 and not crossing

    trees = list(filter(allowed, combinations(range(10), 4)))
    assert len(trees) == 55
    for scores in np.random.default_rng(0).normal(size=(30, 10)):
        links = best_links(pairs, scores)
        assert tuple(links) == max(trees, key=lambda tree: scores[list(tree)].sum())
        chosen = [ends[k] for k in links]
        heads = rooted(pairs, links)
        assert {tuple(sorted((d, h - 1))) for d, h in enumerate(heads) if h} == set(chosen)
        free = [w for w in range(5) if not any(a < w < b for a, b in chosen)]
        assert heads[max(free, key=lambda w: sum(w in link for link in chosen))] == 0


def planted_share(design, order, tagged, folder):
    source, planted = DESIGNS[design]
    rows = drawn(source(), 1500, seed=7).tokens.reshape(1500, -1)
    rows = rows[:, order] if order else np.random.default_rng(0).permuted(rows, axis=1)
    lines = []
    for row in rows:
        for k, x in enumerate(row, 1):
            tag = "ABCD"[x // 8]
            lines.append(f"{k}\t{tag}{x}\t_\t_\t{tag if tagged else '_'}" + "\t_" * 5)
        lines.append("")
    (folder / "design.conllu").write_text("\n".join(lines) + "\n")
    corpus = gm.read(folder / "design.conllu")
    model = gm.induce(corpus[:1000], recipe="heads")
    assert model.encoder.tokens == ("xpos" if tagged else "word")

    def links(s):
        arcs = zip(s.words, s.heads, strict=True)
        return {"".join(sorted(word[0] + s.words[h - 1][0])) for word, h in arcs if h}

    return np.mean([links(sentence) == planted for sentence in model.parse(corpus[1000:])])


@pytest.mark.parametrize("tagged", [True, False])
@pytest.mark.parametrize(
    "order", [*permutations(range(3)), (0, 1, 2, 3), (2, 3, 1, 0), (1, 0, 3, 2)]
)
def test_planted_links_are_found_in_any_order(order, tagged, tmp_path):
    assert planted_share("abcd"[: len(order)], order, tagged, tmp_path) >= 0.95


@pytest.mark.parametrize("tagged", [True, False])
@pytest.mark.parametrize("design", ["abc", "abcd"])
def test_planted_links_are_found_in_free_order(design, tagged, tmp_path):
    assert planted_share(design, None, tagged, tmp_path) >= 0.95


def test_a_pair_seen_once_is_no_better_than_a_new_one():
    sentences = gm.Sentences.of([[0, 1]] * 50 + [[2, 3]])
    common, once, never = keys = np.array([0 * 5 + 1, 2 * 5 + 3, 3 * 5 + 2])
    common, once, never = learn_relations(sentences, sentences)[0].information(keys)
    assert common > once == never
    common, once, _ = learn_relations(sentences, sentences, costs=Costs(0))[0].information(keys)
    assert once > common


@pytest.fixture(scope="module")
def model():
    rows = [["a", "b"]] * 30 + [["b", "b", "a"]] * 9 + [["a"]] * 12
    return gm.induce(rows, recipe="heads")


def test_scores_are_probabilities_and_samples_follow_them(model):
    stop = 1 / model.mean_length
    for n in 1, 2, 3, 4:
        every = [list(row) for row in product(["a", "b", "new"], repeat=n)]
        of_symbols = np.exp(model._scores(every, None))  # in which "new" is every unknown word
        assert of_symbols.sum() == pytest.approx(stop * (1 - stop) ** (n - 1))
    seen = Counter(sentence.words for sentence in model.sample(6000))
    rows = [row for n in (1, 2, 3) for row in product("ab", repeat=n)]
    found = np.array([seen[r] for r in rows])
    exact = np.exp(model.score(list(map(list, rows))))
    expected = exact / exact.sum() * found.sum()
    assert (np.abs(found - expected) < 4 * np.sqrt(expected) + 1).all()


def test_odd_corpora_are_answered():
    model = gm.induce([["owls"], ["mice"]], recipe="heads")
    text = [["owls", "hunt", "mice", "."], ["!"], ["owls"] * 300]
    assert all(s.heads.count(0) == 1 for s in model.parse(text))
    assert np.isfinite(model.score(text)).all() and len(model.sample(3)) == 3
    with pytest.raises(gm.GramindError, match="cannot use --sigma"):
        gm.induce(text, recipe="heads", sigma=1)


@pytest.mark.parametrize(
    "name, damage",
    [
        ("keys", lambda x: x + 1000),
        ("keys", lambda x: x[::-1]),
        ("keys", lambda x: 1.0 * x),
        ("counts", lambda x: -x),
        ("counts", lambda x: x[1:]),
        ("commonness", lambda x: x * np.nan),
        ("probabilities", lambda x: 2 * x),
        ("mean_length", lambda _: 0),
        ("costs", lambda x: x | {"distance": "far"}),
        ("costs", lambda _: {}),
    ],
)
def test_a_damaged_file_is_refused(model, tmp_path, name, damage):
    model.save(tmp_path / "m")
    header, arrays = read_archive(tmp_path / "m")
    part = arrays if name in arrays else header
    part[name] = damage(part[name])
    write_archive(tmp_path / "m", header, arrays)
    with pytest.raises(gm.GramindError, match="damaged"):
        gm.load(tmp_path / "m")


def test_the_commands_work_on_a_heads_model(cli):
    cli("train synthetic:dev -o m --recipe heads")
    assert "DET – NOUN" in cli("show m").stdout
    assert cli("parse m synthetic:test").stdout.count("\troot\t") == 500


def test_a_long_rule_may_use_a_shorter_one_but_not_itself():
    texts = {"S → S S": 0.1, "S → a": 0.1, "S → b": 0.1, "S → a b": 0.3, "S → a b S": 0.4}
    grammar = {FringeRule.of(text): p for text, p in texts.items()}
    bits, steps = encoding(FringeRule.of("S → a b S"), grammar)
    assert steps == [FringeRule.of("S → S S"), FringeRule.of("S → a b"), None]
    assert bits == pytest.approx(-np.log2(0.75 * 0.1 * 0.75 * 0.3 * 0.25))
    with pytest.raises(gm.GramindError, match="cannot derive"):
        encoding(FringeRule.of("S → a c"), grammar)
