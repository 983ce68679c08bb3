"""An unseen word pays for its spelling, in scores and in samples, whatever the recipe."""

import io
import random
import re
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pytest

import gramind as gm
from gramind.grammars.archive import read_archive, write_archive
from gramind.models.unseen import spelled

TESTS = Path(__file__).parents[1]
OLD = TESTS / "models" / "0.2"
QUICK = {"iterations": 2}
SMALL = {"nonterminals": 2, "preterminals": 3}
PHRASES = SMALL | {"recipe": "phrases", "grammars": 1, "epochs": 1}


def invented_word(chance):
    """Mostly a and b; sometimes a name or a number. Short words are common, and long ones rare."""
    word = "".join(chance.choices("ab", k=chance.choice([1, 2, 2, 3, 4, 5, 6, 7])))
    return chance.choices([word, word.capitalize(), word[:3] + "1"], [16, 3, 1])[0]


def invented_text():
    chance = random.Random(0)
    return [[invented_word(chance) for _ in range(chance.randint(1, 4))] for _ in range(450)]


TEXT = invented_text()
TAGGED = [[(word, "NOUN" if word[-1] == "a" else "VERB") for word in row] for row in TEXT]


def treebank():
    rows = (" ".join(f"({tag} {word})" for word, tag in row) for row in TAGGED)
    return gm.read(io.StringIO("".join(f"(S {row})\n" for row in rows)))


def with_trees():
    trees = gm.induce(TEXT[:20], recipe="heads").parse(TEXT[:20])
    return gm.induce(TEXT, trees=trees, **QUICK)


def with_small_limit(recipe, **options):
    """A recipe that pools words only past a limit, which is lowered here."""
    learn = gm.Encoder.learn
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(gm.Encoder, "learn", lambda *a, **k: learn(*a, **k | {"limit": 12}))
        return gm.induce(TEXT[:150], recipe=recipe, **options)


MODELS = {
    "auto": lambda: gm.induce(TEXT, **QUICK),
    "auto, function heads": lambda: gm.induce(TEXT, heads="function", **QUICK),
    "auto, with trees": with_trees,
    "auto, tiny text": lambda: gm.induce(TEXT[:5], **QUICK),
    "phrases": lambda: gm.induce(TEXT, **PHRASES),
    "phrases, tagged": lambda: gm.induce(TAGGED, **PHRASES),
    "em": lambda: gm.induce(TEXT[:60], recipe="em", **QUICK),
    "em, pooled": lambda: with_small_limit("em", **QUICK),
    "words": lambda: gm.induce(TEXT[:60], recipe="words", min_length=1),
    "words, batch": lambda: gm.induce(TEXT[:60], recipe="words", method="batch", **QUICK),
    "heads": lambda: gm.induce(TEXT[:20], recipe="heads"),
    "pcfg": lambda: gm.induce(TEXT[:60], recipe="pcfg", **SMALL, **QUICK),
    "pcfg, pooled": lambda: with_small_limit("pcfg", **SMALL, **QUICK),
    "bcl, pooled": lambda: with_small_limit("bcl", restarts=1),
    "treebank": lambda: gm.induce(treebank(), recipe="supervised"),
}


@pytest.fixture(scope="module", params=MODELS)
def model(request):
    return MODELS[request.param]()


def strings(letters, longest):
    return ["".join(row) for n in range(1, longest + 1) for row in product(letters, repeat=n)]


def as_input(model, rows, tag="NOUN"):
    if model.encoder.tokens == "word":
        return gm.read(rows)
    return gm.read([[(word, tag) for word in row] for row in rows])


def shares_by_symbol(model, corpus, place):
    """What the words at one `place` of two pay, summed by symbol. Folded words count once."""
    found = model._looked_up(corpus)
    logs = spelled(model, corpus).log_probabilities
    tokens = zip(found.symbols.tolist(), found.words.tolist(), strict=True)
    distinct = dict(list(zip(tokens, np.exp(logs), strict=True))[place::2])
    totals = Counter()
    for (symbol, _), probability in distinct.items():
        totals[symbol] += probability
    return totals


@pytest.mark.parametrize("place", [0, 1])
def test_the_words_of_each_symbol_sum_to_at_most_one(model, place):
    words = [*strings("ab", 11), *strings("ab1é", 5), *(f"<rare:-{x}>" for x in strings("ab", 3))]
    words = [*words, *map(str.capitalize, words), "<rare>"]
    totals = shares_by_symbol(model, as_input(model, [[word, word] for word in words]), place)
    assert max(totals.values()) <= 1 + 1e-9
    assert max(totals[symbol] for symbol in model._pools) > 0.5  # and not much is lost


def test_sentences_sum_to_no_more_than_their_symbols(model):
    words = strings("ab1", 4)
    rows = [[word] for word in strings("ab1", 6)] + [[a, b] for a in words[::3] for b in words]
    corpus = as_input(model, rows)
    symbols = np.split(model._looked_up(corpus).symbols, corpus.offsets[1:-1])
    of_symbols = dict(zip(map(tuple, symbols), np.exp(model._scores(corpus, 1)), strict=True))
    assert 0 < np.exp(model.score(corpus)).sum() <= sum(of_symbols.values()) + 1e-9 <= 1


def test_any_word_has_a_probability_and_longer_nonsense_has_less(model):
    odd = [
        "猫",
        "🦉",
        "\U0010ffff",
        "a b",
        "İß",
        "<rare>",
        "<rare:-a>",
        "z" * 5000,
        "z" * 9,
        "z" * 8,
    ]
    logs = spelled(model, as_input(model, [[word] for word in odd])).log_probabilities
    assert np.isfinite(logs).all() and (logs < 0).all()
    assert logs[-3] < logs[-2] < logs[-1]


def test_samples_hold_words_that_map_back_to_their_symbols(model, monkeypatch):
    sample = model.sample(150)
    assert all(re.fullmatch("[abAB1]+", word) for word in sample.words.names)
    assert list(model.sample(20)) == list(sample[:20])
    symbols = np.split(model._looked_up(sample).symbols, sample.offsets[1:-1])

    if model.kind == "heads":  # without a speller it draws differently: no unknown symbols
        assert spelled(model, sample).unseen.any()
        return
    monkeypatch.setattr(model, "_speller", None)
    bare = model.sample(400)
    names = bare.words.tolist()
    if model.encoder.tokens != "word":
        names = [f"{word} {tag}" for word, tag in zip(names, bare.upos.tolist(), strict=True)]
    drawn = iter(row.tolist() for row in np.split(np.array(names), bare.offsets[1:-1]))
    for row in symbols:  # the same draws in the same order, less those that no words can spell
        assert [model.encoder.symbols[k] for k in row] in drawn


@pytest.mark.parametrize("name", ["auto", "pcfg, pooled", "treebank"])
def test_sentences_are_sampled_as_often_as_their_scores_say(name):
    """Sentences are compared in kinds: by length, and by whether training had their words."""
    model = MODELS[name]()
    words = strings("ab1", 4)
    rows = [(word,) for word in strings("ab1", 7)] + list(product(words, repeat=2))
    trained_on = {word for row in TEXT for word in row}
    kinds = [2 * len(row) - 2 + trained_on.issuperset(row) for row in rows]
    drawn = Counter(sentence.words for sentence in model.sample(12_000))
    found = np.bincount(kinds, [drawn[row] for row in rows])
    exact = np.bincount(kinds, np.exp(model.score(list(map(list, rows)))))
    expected = exact / exact.sum() * found.sum()
    assert expected[0] + expected[2] > 20
    assert (np.abs(found - expected) <= 4 * np.sqrt(expected)).all()


def test_a_saved_model_keeps_its_spelling_and_its_trees_need_none(model, here):
    corpus = as_input(model, [["abababab", "Bbbbbbbb", "ab"], ["zz", "a11"]])
    model.save("model")
    again = gm.load("model")
    assert np.array_equal(again.score(corpus), model.score(corpus))
    assert list(again.sample(30)) == list(model.sample(30))
    header, arrays = read_archive("model")
    del header["rare words"]
    write_archive("bare", header, arrays)
    assert list(gm.load("bare").parse(corpus)) == list(model.parse(corpus))


@pytest.mark.parametrize(
    "damage",
    [
        lambda header, arrays: header["rare words"]["words"].pop(),
        lambda header, arrays: header["rare words"].update(discount=2),
        lambda header, arrays: header["rare words"]["words"].__setitem__(0, 7),
        lambda header, arrays: arrays.pop("rare-shares"),
        lambda header, arrays: arrays["rare-shares"].fill(0.9),
        lambda header, arrays: arrays["rare-shares"].fill(np.nan),
        lambda header, arrays: arrays["rare-symbols"].fill(10**9),
    ],
)
def test_a_damaged_list_of_rare_words_is_refused(damage, here):
    header, arrays = read_archive(TESTS / "models" / "spelling.gramind")
    damage(header, arrays)
    write_archive("model", header, arrays)
    with pytest.raises(gm.GramindError, match="model: the model is damaged"):
        gm.load("model")


def test_the_ranked_trees_of_a_sentence_sum_to_its_score():
    model = MODELS["treebank"]()
    sentence = [["abababababa", "Bbbbbbbbb"]]
    (ranked,) = model.best_parses(sentence, 100)
    total = np.logaddexp.reduce([weight for weight, _ in ranked])
    assert total == pytest.approx(model.score(sentence)[0]) and total < -15


def test_a_grammar_file_has_no_spelling_and_says_so(caplog):
    model = MODELS["treebank"]()
    assert "not shown here" in model.describe()
    written = gm.as_pcfg(model.describe(everything=True))
    known = [row for row in TEXT if len(row) > 1][:5]
    assert np.allclose(written.score(known), model.score(known))
    assert "unseen" not in caplog.text
    assert written.score([["abababababa"]]) > model.score([["abababababa"]])
    assert caplog.text.count("1 unseen word got the probability of a whole class") == 1


def test_a_released_model_gains_a_spelling_when_it_is_updated(caplog):
    model = gm.induce(TEXT, recipe="words", update=OLD / "words_rounds.gramind")
    short, long = model.score([["zz"], ["zzzz"]])
    assert long < short and "whole class" not in caplog.text


def test_a_model_over_tags_has_no_spelling_and_needs_no_warning(caplog):
    model = gm.induce(TAGGED, recipe="heads")
    model.score([[("a", "NOUN"), ("a", "ADJ")]])
    assert model._rare_words is None and "whole class" not in caplog.text


@pytest.mark.parametrize("to", ["", " --to table"])
def test_score_ends_with_the_perplexity_of_the_whole_input(cli, here, to):
    MODELS["auto"]().save("model")
    (here / "text").write_text("a b zzz .\nab , qq yy\n" * 30_000)
    done = cli(f"score model text --format text{to}")
    scores = [float(line.split("\t")[-1]) for line in done.stdout.splitlines()[bool(to) :]]
    perplexity = np.exp(-sum(scores) / 240_000)
    counts = "180,000 words and 60,000 sentence ends; 90,000 unseen words"
    found = re.fullmatch(rf"perplexity (\S+) over {counts}\n", done.stderr)
    assert float(found[1]) == pytest.approx(perplexity, rel=1e-2)


def test_sentences_of_probability_zero_are_left_out_of_the_perplexity(cli, here):
    (here / "grammar").write_text("S -> 'a' [0.25] | 'b' [0.75]")
    note = cli("score grammar -", stdin="a\nc\n").stderr.splitlines()[-1]
    assert note == (
        "perplexity 2.00 over 1 word and 1 sentence end; "
        "left out 1 sentence with a score of -inf; 1 unseen word"
    )
    assert "\nno perplexity; left out 1" in cli("score grammar -", stdin="c\n").stderr


@pytest.mark.parametrize("name", ["auto_words", "phrases_words", "words_rounds"])
def test_a_released_model_warns_once_and_counts_the_unseen_words(cli, here, name):
    (here / "text").write_text("the xqzvk\nthe zzz qqq\n" * 20_000)
    done = cli(f"score {OLD / name}.gramind text --format text")
    assert done.stderr.count("whole class") == 1
    assert "warning: 60,000 unseen words got the probability of a whole class" in done.stderr
    assert done.stderr.endswith("; 60,000 unseen words\n")


@pytest.fixture(scope="module")
def english(data, tmp_path_factory):
    """The default model, trained on the raw text of EWT's dev sentences."""
    texts = [re.search("# text = (.*)", rows)[1] for rows in gm.read("en_ewt:dev").rows]
    path = tmp_path_factory.mktemp("english") / "model"
    gm.induce(io.StringIO("\n".join(texts))).save(path)
    return path


def test_nonsense_is_unlikely(cli, english):
    scores = cli(f"score {english} {TESTS / 'cases/nonsense.txt'}").stdout.split()
    nouns, nonsense = np.array(scores, float).reshape(4, 2).T
    assert (nouns > nonsense + 10).all()
    words = map("".join, product("bdgkz", "aeiou", "lmnrs", "aeiou", "dekstylg"))
    sentences = [["We", "need", "a", "new", word, "."] for word in words]
    model = gm.load(english)
    assert np.exp(model.score(sentences)).sum() < 1e-6
    assert np.exp(model.score([row[-2:] for row in sentences])).sum() < 1


def test_samples_have_no_placeholders(cli, english):
    text = cli(f"sample {english} -n 300").stdout
    assert len(text.splitlines()) == 300 and "<rare" not in text


def test_perplexity_falls_as_the_training_text_grows(data):
    train = gm.read("en_ewt:dev")
    test = gm.read("en_ewt:test")[:500]
    models = [gm.induce(train[::step], tokens="word", **QUICK) for step in (16, 4, 1)]
    totals = [model.score(test).sum() for model in models]
    assert totals[0] < totals[1] < totals[2]


def test_alpha_lets_em_put_a_known_word_in_a_new_place():
    text = [["owls", "hoot"], ["mice", "squeak"]] * 20
    pair = [["owls", "hoot"], ["mice", "hoot"]]
    plain = gm.induce(text, recipe="em", iterations=5).score(pair)
    smooth = gm.induce(text, recipe="em", iterations=5, alpha=0.25).score(pair)
    assert plain[0] - plain[1] > 10
    assert 0 < smooth[0] - smooth[1] < 5
