"""A model of `phrases` takes its shortcuts on long sentences, with every option."""

from dataclasses import replace
from pathlib import Path

import nltk
import numpy as np
import pytest

import gramind as gm
from gramind.data.phrases import tree_from, without
from gramind.phrases import parsing
from gramind.phrases.grammar import LowRankPCFG
from gramind.phrases.parts import parts_of
from gramind.phrases.shortcuts import Shortcuts

SMALL = {"recipe": "phrases", "nonterminals": 4, "preterminals": 6, "grammars": 2, "epochs": 2}
KINDS = {
    "words": {"tokens": "word"},
    "tags": {"grammars": 3},
    "punctuation": {"tokens": "word", "keep_punctuation": True},
    "verb-final": {"tokens": "word", "word_order": "SOV", "heads": "function"},
}
TEST = gm.read("synthetic:test")
CLAUSES = [
    [(word, tag) for word, tag in zip(s.words, s.tags, strict=True) if word.isalpha()]
    for s in TEST[:200]
]


@pytest.fixture(scope="module", params=KINDS)
def any_model(request):
    return gm.induce(gm.read("synthetic:train")[:60], **SMALL | KINDS[request.param])


@pytest.fixture(scope="module")
def model():
    return gm.induce(gm.read("synthetic:train")[:60], **SMALL, tokens="word")


def run_on(tokens, mark=None, first=0):
    """A tagged sentence of so many tokens, whose clauses end with a mark or with none."""
    ending = [(mark, "PUNCT")] if mark else []
    return [token for clause in CLAUSES[first:] for token in clause + ending][:tokens]


def words_of(tokens):
    return [word for word, _ in tokens]


def mixed_text():
    marks = [("!", "PUNCT")]
    long = [
        run_on(150, ";"),
        run_on(61),
        run_on(200),
        marks + run_on(130, ",", 9) + marks,
        70 * marks,
    ]
    return gm.read([CLAUSES[0], *long[:2], CLAUSES[1][:1], *long[2:], CLAUSES[2]])


def spans_of(sentence):
    return {(start, end) for _, start, end in sentence.tree.nodes}


def test_only_new_models_have_a_limit(model, here):
    model.save("model")
    assert gm.load("model").shortcuts == Shortcuts(longest_part=60, longest_for_all=25)
    models = Path(__file__).parents[1] / "models"
    for name in "phrases.gramind", "0.2/phrases_words.gramind":
        gm.load(models / name).save("again")
        assert gm.load("again").shortcuts == Shortcuts(longest_part=None, longest_for_all=None)


def test_the_limit_changes_no_short_sentence_and_no_score(model):
    whole = replace(model, shortcuts=Shortcuts())
    text = [words_of(run_on(n)) for n in (5, 60, 61, 120)]
    same = model.parse(text).brackets == whole.parse(text).brackets
    assert same[:2].all() and not same[3]
    assert np.array_equal(model.score(text), whole.score(text))


@pytest.mark.parametrize(
    ("marks", "cut"),
    [
        ({20: ",", 40: ","}, 40),
        ({20: ";", 40: ","}, 20),
        ({15: ",", 30: "(", 35: ";", 40: ")"}, 15),
        ({2: ";", 50: ","}, 50),
    ],
    ids=["the middle", "a stop", "not in brackets", "no tiny part"],
)
def test_where_a_sentence_is_cut(model, marks, cut):
    words = ["dog"] * 70
    for place in sorted(marks, reverse=True):
        words.insert(place, marks[place])
    parts = parts_of(model.guide, model.encoder, gm.read([words]), 60)
    assert parts.offsets.tolist() == [0, cut, 70]


def test_a_tree_is_the_trees_of_its_parts_joined(model):
    first = [*words_of(run_on(40)), ";"]
    second = [*words_of(run_on(45, first=20)), "."]
    left, right, both = model.parse([first, second, first + second])
    shifted = {(41 + start, 41 + end) for start, end in spans_of(right) - {(0, 46)}}
    assert spans_of(both) == spans_of(left) - {(0, 41)} | shifted | {(0, 40), (41, 86), (0, 87)}
    assert both.tree.nodes[0][0] == left.tree.nodes[0][0]


@pytest.mark.parametrize(("order", "root"), [("SVO", 0), ("SOV", 1)])
def test_the_word_order_says_which_part_heads_the_other(order, root):
    learned = gm.induce(TEST[:30], **SMALL, tokens="word", word_order=order, iterations=0)
    parts = [words_of(run_on(40)), words_of(run_on(40, first=20))]
    (both,) = learned.parse([[*parts[0], ";", *parts[1]]], to="conllu")
    alone = learned.parse(parts, to="conllu")
    roots = [1 + alone[0].heads.index(0), 42 + alone[1].heads.index(0)]
    assert both.heads[roots[root] - 1] == 0
    assert both.heads[roots[1 - root] - 1] == roots[root]


def test_trees_and_probabilities_are_whole_and_agree(any_model):
    text = mixed_text()
    trees = any_model.parse(text)
    headed = any_model.parse(text, to="conllu")
    named = any_model.parse(text, names=True)
    for s, matrix in enumerate(any_model.span_marginals(text)):
        chart = any_model.chart(text[s])
        n = len(chart.marginals)
        assert matrix.sum() == pytest.approx(2 * n - 1, abs=0.01)
        assert np.allclose(
            chart.marginals.sum(axis=2)[chart.marginals.any(axis=2)], matrix[matrix > 0], atol=1e-6
        )
        for parsed in trees[s], headed[s], named[s]:
            tree = nltk.Tree.fromstring(parsed.brackets)
            assert tree.leaves() == list(text[s].words)
            assert len(list(tree.subtrees())) == len(text[s].words) + max(n - 1, 1)
        assert spans_of(named[s]) == spans_of(trees[s])
        assert headed[s].heads.count(0) == 1
        is_word = [word.isalpha() for word in text[s].words]
        reaches, phrases = (
            {node[1:] for node in without(sentence.tree, is_word).nodes}
            for sentence in (replace(headed[s], brackets=""), headed[s])
        )
        assert reaches <= phrases


def test_threads_batches_and_company_change_nothing(any_model, monkeypatch):
    text = mixed_text()

    def answers(corpus, threads):
        plain = any_model.parse(corpus, threads=threads)
        both = any_model.parse(corpus, threads=threads, to="conllu", names=True)
        return [(a.brackets, b.brackets, b.heads) for a, b in zip(plain, both, strict=True)]

    expected = answers(text, 1)
    assert answers(text, 3) == expected
    assert [answers(text[s : s + 1], 1)[0] for s in range(len(text))] == expected
    matrices = any_model.span_marginals(text)
    monkeypatch.setattr(parsing, "_BATCH", 200)
    assert answers(text[::-1], 1) == expected[::-1]
    for found, matrix in zip(any_model.span_marginals(text), matrices, strict=True):
        assert np.allclose(found, matrix, atol=1e-5)


@pytest.mark.parametrize(
    "flags", ["", "--to conllu", "--names", "--to table", "--to conllu --names"]
)
def test_the_longest_sentence_with_no_punctuation(model, cli, here, flags):
    model.save("model")
    (here / "text").write_text(" ".join(words_of(run_on(1000))) + "\n")
    output = cli(f"parse model text --format text {flags}").stdout
    if "table" in flags:
        heading, *rows = (line.split("\t") for line in output.splitlines())
        heads = [row[heading.index("head")] for row in rows]
        assert len(heads) == 1000 and heads.count("0") == 1 and all(map(str.isdigit, heads))
    else:
        (line,) = [line for line in output.splitlines() if "(" in line]
        tree = tree_from(line.removeprefix("# constituency = "))
        assert len({node[1:] for node in tree.nodes}) == 1999


def test_a_model_with_no_limit_gives_a_very_long_sentence_heads_alone(model):
    whole = replace(model, shortcuts=Shortcuts())
    parsed = whole.parse([words_of(run_on(n)) for n in (201, 8)], to="conllu")
    assert parsed.parsed.all() and [bool(text) for text in parsed.brackets] == [False, True]


def test_half_of_the_grammars_parse_a_long_sentence():
    four = gm.induce(TEST[:30], **SMALL | {"grammars": 4}, tokens="word")
    every = replace(four, shortcuts=Shortcuts())
    first_two = four.grammar.by_member(four.probabilities)[:2].ravel()
    two = replace(every, grammar=LowRankPCFG(four.grammar.shape, 2), probabilities=first_two)
    text = [words_of(run_on(n)) for n in (26, 25)]
    long, short = four.span_marginals(text)
    assert np.allclose(short, every.span_marginals(text)[1], atol=1e-6)
    assert np.allclose(long, two.span_marginals(text)[0], atol=1e-6)
    assert not np.allclose(long, every.span_marginals(text)[0], atol=1e-3)
    assert np.array_equal(four.score(text), every.score(text))
