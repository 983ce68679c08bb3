"""The prior, the guided grammar, word classes and the recipe `auto`."""

import logging
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import gramind as gm
from gramind.data.corpus import Column
from gramind.grammars.archive import read_archive, write_archive
from gramind.grammars.dmv import tree_counts
from gramind.kernel.dependency import arc_marginals
from gramind.legacy.first_prior.tables import PRIORS
from gramind.priors.classes import exchange, neighbours
from gramind.priors.guided import BiasedDMV, Guided, guided_marginals, least_risk, parse_guided
from gramind.priors.model import view_of
from gramind.priors.order import TRAITS, Language
from gramind.priors.rules import _PLAIN, _WITH_TAGS, arc_bias, plain_bias, read_rules
from gramind.priors.tags import GROUPS, TAGS, Text, members
from gramind.recipes import priors as recipe

SWITCHES = {"postpositions": 0.25, "verb-final": 0.6, "adjective-first": 0.5, "guessed": 1.0}
LANGUAGE = Language(np.eye(len(TAGS)), np.linspace(-1, 1, len(TAGS)), SWITCHES)


def holds(condition, row, d, h):
    """One condition for one arc, straight from its definition."""
    name, _, names = condition.partition(":")
    if name.startswith("head-"):
        return holds(condition[5:], row, h, d)
    x = [members(names or "any")[t // 2] for t in row]
    between = slice(min(d, h) + 1, max(d, h))
    verbs = [k for k in range(d) if TAGS[row[k] // 2] == "VERB"]
    marks = any(t % 2 for t in row[min(d, h) + 1 : max(d, h) + 1])
    return {
        **SWITCHES,
        "prepositions": 0.75,
        "verb-early": 0.4,
        "before": d < h,
        "after": d > h,
        "adjacent": abs(d - h) == 1,
        "distance": np.log(max(1, abs(d - h))),
        "leaning": LANGUAGE.leaning[row[d] // 2] * np.sign(h - d),
        "over": any(x[between]) or (names == "PUNCT" and marks),
        "follows": d > 0 and x[d - 1],
        "precedes": any(x[d + 1 : d + 2]),
        "earlier": any(x[:d]),
        "later": any(x[d + 1 :]),
        "under": any(x[max(verbs, default=0) : d]),
    }[name]


@pytest.mark.parametrize("heads", PRIORS)
def test_the_bias_is_what_the_table_says(heads):
    rng = np.random.default_rng(0)
    rules = read_rules(PRIORS[heads])
    expected = []
    rows = [
        2 * rng.integers(len(TAGS), size=n) + (rng.random(n) < 0.2) for n in (7, 1, 12, 7, 2, 9, 9)
    ]
    for row in rows:
        for d, h in product(range(len(row)), repeat=2):
            applies = [
                r
                for r in rules
                if members(r.dependent)[row[d] // 2]
                and (d == h if r.head == "root" else d != h and members(r.head)[row[h] // 2])
            ]
            expected.append(
                sum(
                    r.weight * np.prod([holds(c, row, d, h) for c in r.conditions]) for r in applies
                )
            )
    assert np.allclose(arc_bias(rules, LANGUAGE, gm.Sentences.of(rows)), expected)


def all_trees(n):
    def reaches_root(heads, k):
        path = []
        while k and k not in path:
            path.append(k)
            k = heads[k - 1]
        return k == 0

    for heads in product(range(n + 1), repeat=n):
        spans = [sorted(arc) for arc in enumerate(heads, 1)]
        crossing = any(a < c < b < d for (a, b), (c, d) in product(spans, spans))
        if (
            heads.count(0) == 1
            and not crossing
            and all(reaches_root(heads, k + 1) for k in range(n))
        ):
            yield np.array(heads)


@pytest.mark.parametrize("power", [1, 2.5, np.inf])
def test_the_guided_e_step_and_decoder_agree_with_a_list_of_all_trees(power):
    classes = np.arange(len(TAGS)) % 3
    sentence = gm.Sentences.of([[10, 16, 33, 2, 17]])
    grammar = Guided(BiasedDMV(3, (2, 1)), read_rules(PRIORS["content"]), LANGUAGE, classes, 0.4)
    logs = np.log(gm.random_start(grammar.rules))
    layout = grammar.dmv.layout
    trees = list(all_trees(5))
    bias = arc_bias(grammar.prior, LANGUAGE, sentence)
    classed = grammar.classed(sentence)
    uses = np.array([tree_counts(layout, classed, tree) for tree in trees])
    arcs = np.array([np.eye(5)[np.where(t > 0, t - 1, np.arange(5))].ravel() for t in trees])
    weights = np.exp(0.4 * uses @ logs + arcs @ bias)
    q = (weights / weights.max()) ** power
    assert np.allclose(grammar.expect(sentence, logs, power=power)[1], q @ uses / q.sum())
    safest = trees[np.argmax(arcs @ (weights @ arcs))]
    assert (
        least_risk(arc_marginals(layout, 0.4 * logs, classed, bias=bias)).tolist()
        == safest.tolist()
    )
    assert parse_guided(grammar, sentence, np.exp(logs)).tolist() == safest.tolist()


def test_no_single_move_improves_the_classes():
    rng = np.random.default_rng(0)
    ids = rng.zipf(1.4, 600) % 12
    opens = np.arange(600) % 6 == 0
    classes = exchange(*neighbours(Text(ids, opens, opens, np.full(100, 6)), 12), 4, sweeps=99)

    def likelihood(classes):
        chain = np.insert(classes[ids], np.arange(0, 601, 6), 4)
        pairs = np.unique(5 * chain[:-1] + chain[1:], return_counts=True)[1]
        sizes = np.unique(classes[ids], return_counts=True)[1]
        return pairs @ np.log(pairs) - 2 * sizes @ np.log(sizes)

    moves = [np.where(np.arange(12) == word, c, classes) for word in range(12) for c in range(4)]
    assert max(map(likelihood, moves)) <= likelihood(classes) + 1e-5


@pytest.fixture(scope="module")
def corpus():
    return gm.read("synthetic")[:400]


def uas(model, corpus):
    return gm.evaluate(corpus, model.parse(corpus)).uas


def test_pieces_give_the_same_trees(corpus):
    model = gm.induce(corpus, iterations=1)
    job = model.guided, model.text(corpus[:60]).sentences, model.probabilities
    assert np.array_equal(parse_guided(*job, piece=700), parse_guided(*job))


def test_every_kind_of_tag_is_used(corpus, caplog):
    blank = Column.filled("_", len(corpus.heads))
    odd = Column(corpus.upos.ids, tuple(f"t{k}" for k in range(len(corpus.upos.names))))
    penn = replace(corpus, upos=blank)
    unknown = replace(corpus, upos=blank, xpos=odd)
    as_words = replace(corpus, words=corpus.upos, upos=blank, xpos=blank)
    assert min(uas(gm.induce(c), c) for c in (corpus, penn, as_words)) > 90
    assert uas(gm.induce(corpus, heads="function"), corpus) < 80
    assert not caplog.records
    assert uas(gm.induce(unknown), unknown) > 66.5 and "neither universal nor Penn" in caplog.text


@pytest.mark.parametrize(
    "text", ["a", "a a a a", "Owls hoot , mice hide .", "w " * 60, "NOUN VERB"]
)
@pytest.mark.parametrize("keep", [False, True])
def test_a_single_sentence_is_enough(text, keep):
    model = gm.induce([text.split()], keep_punctuation=keep)
    others = [text.split(), ["!"], ["ADV", "7", "Zed"]]
    assert all(tree.heads.count(0) == 1 for tree in model.parse(others))
    assert np.isfinite(model.score(others)).all() and str(model)


@pytest.mark.parametrize(
    "options",
    [
        {"alpha": 0.5},
        {"sigma": 0.5},
        {"anneal": 2, "iterations": 4},
        {"valence": (3, 2), "backoff": 0.3},
        {"init": "harmonic"},
        {"init": "random", "restarts": 2},
        {"dev": "synthetic:dev", "iterations": 3},
        {"min_length": 3, "max_length": 8},
        {"keep_punctuation": True},
    ],
)
def test_the_usual_options_have_an_effect(corpus, options):
    model = gm.induce(corpus, **options)
    assert (
        model.history.objective != gm.induce(corpus).history.objective and uas(model, corpus) > 90.5
    )


def test_a_large_corpus_is_sampled(corpus, monkeypatch, caplog):
    monkeypatch.setattr(recipe, "MAX_ARCS", 3000)
    with caplog.at_level(logging.INFO, "gramind"):
        first, again, other = (gm.induce(corpus, seed=s).probabilities for s in (0, 0, 1))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert "EM runs on" in caplog.text


def test_probabilities_of_words_add_up_to_those_of_their_classes(corpus):
    model = gm.induce(corpus, tokens="word", iterations=2)
    words = np.exp(model._scores([[word] for word in model.encoder.symbols], None))
    classes = gm.Sentences.of([[c] for c in range(model.classes.max() + 1)])
    assert len(words) > len(classes)
    assert np.allclose(
        np.bincount(model.classes, words), np.exp(model.grammar.score(classes, model.probabilities))
    )


def test_the_shown_prior_can_be_replaced(corpus, here):
    usual = gm.induce(corpus)
    (here / "same").write_text(str(usual)[str(usual).index("# the prior") :])
    assert np.array_equal(gm.induce(corpus, prior="same").probabilities, usual.probabilities)
    (here / "chain").write_text("50 any any before adjacent  # the next word\n")
    scores = gm.evaluate(corpus, gm.induce(corpus, prior=here / "chain").parse(corpus))
    assert scores.uas == scores.baselines["next_word"].uas
    with pytest.raises(gm.GramindError, match="cannot go with"):
        gm.induce(corpus, prior="chain", heads="content")
    with pytest.raises(gm.GramindError, match="cannot use --heads"):
        gm.induce(corpus, recipe="em", heads="content")


@pytest.mark.parametrize(
    "line",
    [
        "1 NOUN",
        "x any any",
        "nan any any",
        "1 NUON any",
        "1 any root",
        "1 any any over",
        "1 any any over:Q",
    ],
)
def test_a_bad_rule_is_named(corpus, here, line):
    (here / "bad").write_text(f"# mine\n{line}\n")
    with pytest.raises(gm.GramindError, match="bad, line 2: "):
        gm.induce(corpus, prior="bad")


@pytest.mark.slow
def test_a_damaged_model_is_refused(corpus, here):
    gm.induce(corpus, tokens="word", iterations=1, lexicon={"the": "DET"}).save("model")
    header, arrays = read_archive("model")
    changes = [
        ({name: value}, {})
        for name in ("prior", "trust", "switches")
        for value in (None, "x", -1, {})
    ]
    for name, array in arrays.items():
        far = 2**22 if name.endswith("codes") else 5000  # any smaller number is a valid code
        changes += [
            ({}, {name: bad})
            for bad in (array[:-1], array - far, array.astype(str), array * np.nan)
            if array.size
        ]
    for fields, parts in changes:
        write_archive("bad", header | fields, arrays | parts)
        with pytest.raises(gm.GramindError, match="damaged"):
            gm.load("bad")


def random_rules(rng):
    def tags():
        return ",".join(rng.choice([*TAGS, *GROUPS], rng.integers(1, 4)))

    def condition():
        side = rng.choice(["", "head-"])
        if rng.random() < 0.5:
            return side + rng.choice(_PLAIN)
        return f"{side}{rng.choice(_WITH_TAGS)}:{tags() if rng.random() < 0.8 else 'linker'}"

    lines = []
    for _ in range(12):
        head = "root" if rng.random() < 0.2 else tags()
        conditions = " ".join(condition() for _ in range(rng.integers(4)))
        lines.append(f"{rng.normal():.2f} {head} {tags()} {conditions}")
    return read_rules("\n".join(lines))


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_prior_is_the_plain_one_for_any_table_and_uncertain_tags(seed):
    rng = np.random.default_rng(seed)
    language = Language(rng.dirichlet([0.2] * len(TAGS), 9), rng.uniform(-1, 1, 9), SWITCHES)
    traits = rng.uniform(-1, 1, (9, len(TRAITS)))
    traits[:, TRAITS.index("linker")] = rng.random(9)
    language = replace(language, traits=traits)
    sentences = gm.Sentences.of([rng.integers(18, size=n) for n in rng.integers(1, 15, 19)])
    rules = random_rules(rng)
    expected = plain_bias(rules, language, sentences)
    assert np.allclose(arc_bias(rules, language, sentences), expected)


@pytest.mark.parametrize("seed", range(5))
def test_one_sweep_finds_a_tree_of_least_risk(seed):
    rng = np.random.default_rng(seed)
    language = Language(rng.dirichlet([0.2] * len(TAGS), 9), rng.uniform(-1, 1, 9), SWITCHES)
    grammar = Guided(BiasedDMV(3), random_rules(rng), language, np.arange(9) % 3, 0.5)
    probabilities = gm.random_start(grammar.rules, seed=seed)
    lengths = [*rng.integers(1, 30, 20), 120, 170, 260]
    sentences = gm.Sentences.of([rng.integers(18, size=n) for n in lengths])
    marginals = guided_marginals(grammar, sentences, probabilities)
    assert (parse_guided(grammar, sentences, probabilities) == least_risk(marginals)).all()


@pytest.fixture(scope="module")
def plain(corpus):
    return gm.read([sentence.words for sentence in corpus])


def guessed_tags(model, source):
    return [sentence.tags for sentence in model.parse(source, guess_tags=True)]


def test_a_stated_order_is_used_and_the_rest_is_inferred(corpus):
    inferred = gm.induce(corpus)
    stated = gm.induce(corpus, word_order="SOV, postpositions")
    expected = inferred.language.switches | {"verb-final": 1, "postpositions": 1}
    assert stated.language.switches == expected
    assert (stated.parse(corpus).heads != inferred.parse(corpus).heads).any()
    for order, cause in ("SVO,verb-final", "both"), ("postposition", "did you mean"), (3, "text"):
        with pytest.raises(gm.GramindError, match=cause):
            gm.induce(corpus, word_order=order)


def test_a_lexicon_is_obeyed_and_helps(corpus, plain, cli, here):
    known = {w: t for s in corpus for w, t in zip(s.words, s.tags, strict=True) if t != "NOUN"}
    (here / "mine").write_text("".join(f"{w}\t{t}\n" for w, t in known.items()) + "zork SYM\n")
    plain.write("plain.txt")
    cli("train plain.txt --lexicon mine -o model")
    model = gm.load("model")
    assert guessed_tags(model, [["the", "zork"]]) == [("DET", "SYM")]
    scores = [gm.evaluate(corpus, m.parse(corpus)).uas for m in (gm.induce(plain), model)]
    assert scores[1] > scores[0]
    same = gm.induce("plain.txt", lexicon=known | {"zork": "SYM"})
    assert np.array_equal(same.probabilities, model.probabilities)


@pytest.mark.parametrize("line, cause", [("owl", "a word and then"), ("owl NUON", "'NOUN'")])
def test_a_bad_lexicon_is_named(plain, here, line, cause):
    (here / "mine").write_text(f"the DET\n\n{line}\n")
    with pytest.raises(gm.GramindError, match=f"mine, line 3: .*{cause}"):
        gm.induce(plain, lexicon="mine")


def test_a_lexicon_beside_tags_is_reported(corpus, caplog):
    gm.induce(corpus, lexicon={"the": "DET"})
    assert "the lexicon is not used" in caplog.text


@pytest.mark.parametrize("share", [0.05, 0.7])
def test_partly_tagged_text(corpus, plain, share):
    rng = np.random.default_rng(0)
    partly = [
        [(w, t if rng.random() < share else "_") for w, t in zip(s.words, s.tags, strict=True)]
        for s in corpus
    ]
    model = gm.induce(partly)
    assert model.language.switches["guessed"] == pytest.approx(1 - share, abs=0.05)
    scores = [gm.evaluate(corpus, m.parse(plain)).uas for m in (gm.induce(plain), model)]
    assert scores[1] > scores[0]
    view = view_of(model, gm.read([[("the", "VERB"), ("owl", "_")]]))
    assert view.language.tags[0, TAGS.index("VERB")] == 1
    ignoring = gm.induce(partly, tokens="word")
    assert np.array_equal(ignoring.probabilities, gm.induce(plain).probabilities)


def test_a_model_of_words_never_reads_tags(corpus, plain):
    model = gm.induce(corpus, tokens="word", lexicon={"the": "DET"})
    assert np.array_equal(model.parse(corpus).heads, model.parse(plain).heads)


def test_nothing_depends_on_the_script(plain):
    """The same text in Georgian letters, which have no capitals, gets the same trees."""
    georgian = {ord("a") + k: 0x10D0 + k for k in range(26)}
    small = [[word.lower() for word in s.words] for s in plain]
    other = [[word.translate(georgian) for word in words] for words in small]
    first, second = (gm.induce(text).parse(text).heads for text in (small, other))
    assert (first == second).mean() > 0.99


@pytest.mark.parametrize("tokens", ["upos", "word"])
def test_a_sentence_gets_the_same_tree_in_any_company(corpus, monkeypatch, here, tokens):
    gm.induce(corpus, tokens=tokens).save("model")
    model = gm.load("model")
    together = model.parse(corpus)
    assert [model.parse(corpus[k : k + 1])[0].heads for k in range(20)] == [
        s.heads for s in together[:20]
    ]
    monkeypatch.setattr("gramind.priors.model._PIECE", 50)
    assert np.array_equal(model.parse(corpus).heads, together.heads)


def test_damaged_kinds_of_word_are_refused(corpus, here):
    gm.induce(corpus).save("model")
    header, arrays = read_archive("model")
    for name in [name for name in arrays if name.startswith("detail-")]:
        for damaged in arrays[name][:-1], arrays[name] * np.nan:
            write_archive("bad", header, arrays | {name: damaged})
            with pytest.raises(gm.GramindError, match="damaged"):
                gm.load("bad")


def test_a_checkpoint_refuses_another_lexicon(plain, here):
    options = {"checkpoint": "run", "iterations": 2}
    gm.induce(plain, lexicon={"the": "DET"}, **options)
    gm.induce(plain, lexicon={"the": "DET"}, resume=True, **options)
    with pytest.raises(gm.GramindError, match="lexicon"):
        gm.induce(plain, lexicon={"the": "NOUN"}, resume=True, **options)
