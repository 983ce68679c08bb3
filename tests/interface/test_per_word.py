"""`surprisal`, `next_word` and `score --per-word`, for every kind of phrase-structure model."""

import csv
import io
import itertools
import subprocess
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import gramind as gm
from gramind.data.reading import Stream, pieces_of

MODELS = Path(__file__).parent.parent / "models"
OWLS = "S -> S 'and' S [0.2] | 'owls' [0.8]"
SMALL = {"nonterminals": 3, "preterminals": 5}
PHRASES = SMALL | {"recipe": "phrases", "grammars": 2, "epochs": 1}
TRAINED = {
    "treebank": {"recipe": "supervised"},
    "treebank tags": {"recipe": "supervised", "tokens": "xpos"},
    "pcfg": SMALL | {"recipe": "pcfg", "tokens": "word", "iterations": 3},
    "pcfg tags": SMALL | {"recipe": "pcfg", "iterations": 3},
    "bcl": {"recipe": "bcl", "restarts": 1},
    "phrases": PHRASES | {"tokens": "word"},
    "phrases tags": PHRASES,
}
RELEASED = [
    f"{name}.gramind"
    for name in "pcfg phrases phrases_tagged 0.2/bcl 0.2/pcfg 0.2/phrases_tags 0.2/phrases_words".split()
]


@pytest.fixture(scope="module")
def corpus():
    return gm.read("synthetic:dev")[:200]


def as_trees(corpus):
    """The same sentences with phrases, and with treebank tags in place of universal ones."""
    return gm.read([sentence.tree for sentence in corpus])


@pytest.fixture(scope="module", params=[*TRAINED, *RELEASED])
def model(request, corpus):
    if request.param in RELEASED:
        return gm.load(MODELS / request.param)
    if request.param.startswith("treebank"):
        corpus = as_trees(corpus)
    return gm.induce(corpus, progress=False, **TRAINED[request.param])


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text), delimiter="\t"))


def test_surprisals_sum_to_minus_the_score(model, corpus):
    text = gm.read([*corpus[:20], *gm.read("synthetic:test")[:40]])
    if model.encoder.tokens == "xpos":
        text = as_trees(text)
    surprisals = model.surprisal(text)
    assert [len(own) for own in surprisals] == [len(sentence.words) + 1 for sentence in text]
    assert all((own >= 0).all() for own in surprisals)
    scores = model.score(text)
    assert np.isfinite(scores).any()
    assert np.allclose([own.sum() for own in surprisals], -scores, rtol=1e-10)
    assert all(map(np.array_equal, surprisals, model.surprisal(text, threads=3)))


def test_next_word_sums_to_one_and_agrees_with_surprisal(model, corpus):
    if model.encoder.tokens == "xpos":
        corpus = as_trees(corpus)
    sentence = corpus[int(np.argmax(np.isfinite(model.score(corpus)) * corpus.lengths))]
    [surprisals] = model.surprisal(sentence)
    is_joint = model.kind == "phrases" and model.encoder.tokens != "word"
    names = sentence.words if model._sees_words else sentence.tags
    for k, name in enumerate([*names, "</s>"]):
        prefix = list(zip(sentence.words, sentence.tags, strict=True))[:k]
        following = model.next_word(prefix)
        assert np.isclose(sum(following.values()), 1, rtol=1e-6)
        assert list(following.values()) == sorted(following.values(), reverse=True)
        assert not any("<rare" in word for word in following)
        if name == "</s>" or (name in following and not is_joint and surprisals[k] > 0):
            assert np.isclose(following[name], np.exp(-surprisals[k]))


def test_a_finite_language_by_hand():
    model = gm.as_pcfg("S -> 'a' [0.1] | 'a' 'b' [0.2] | 'a' 'b' 'c' [0.3] | 'b' [0.4]")
    [surprisals] = model.surprisal([["a", "b"]])
    assert np.allclose(np.exp(-surprisals), [0.6, 5 / 6, 0.4])
    assert model.next_word([]) == pytest.approx({"a": 0.6, "b": 0.4, "c": 0, "</s>": 0, "<unk>": 0})


def test_a_grammar_that_loses_mass_keeps_both_sums():
    model = gm.as_pcfg("S -> S S [0.8] | 'w' [0.2]")
    [surprisals] = model.surprisal([["w", "w"]])
    assert np.allclose(np.exp(-surprisals), [1, 0.8, 0.04])
    assert np.isclose(surprisals.sum(), -model.score([["w", "w"]])[0])
    assert model.next_word(["w", "w"]) == pytest.approx({"w": 0.96, "</s>": 0.04, "<unk>": 0})


@pytest.mark.parametrize(
    ("words", "possible", "cause"),
    [
        ("owls owls and", 1, "'owls' (token 2) cannot come next"),
        ("owls and mice and", 2, "unknown word 'mice' (token 3)"),
        ("owls and", 2, "cannot end here"),
    ],
)
def test_an_impossible_word_is_named_and_all_after_it_are_infinite(words, possible, cause, caplog):
    model = gm.as_pcfg(OWLS)
    good, bad = model.surprisal([["owls"], words.split()])
    assert np.allclose(np.exp(-good), [1, 0.8])
    assert np.isfinite(bad[:possible]).all() and (bad[possible:] == np.inf).all()
    assert cause in caplog.text
    if possible < len(words.split()):
        with pytest.raises(gm.GramindError, match="no sentence begins so") as error:
            model.next_word(words.split())
        assert cause in str(error.value)


@pytest.fixture(scope="module", params=["pcfg", "phrases"])
def over_words(request, corpus):
    return gm.induce(corpus, progress=False, **TRAINED[request.param])


def test_unseen_punctuation_costs_nothing(over_words):
    plain, marked = over_words.surprisal([["the", "owl"], ['"', "the", ",", "owl", "."]])
    assert np.allclose(marked, [0, plain[0], 0, plain[1], 0, plain[2]])
    assert over_words.next_word(['"']) == over_words.next_word([])
    assert over_words.next_word(["the", ","]) == over_words.next_word(["the"])


def test_a_sentence_of_punctuation_alone_is_read_as_words(over_words):
    (surprisals,) = over_words.surprisal([["(", "!"]])
    assert (surprisals[:2] > 0).all()
    assert np.isclose(surprisals.sum(), -over_words.score([["(", "!"]])[0])
    assert over_words.next_word(["(", "!"]) == over_words.next_word([])


def test_an_unseen_word_pays_for_its_spelling(over_words):
    short, long = over_words.surprisal([["the", "xq", "the"], ["the", "xqzvkxqzvkxq", "the"]])
    assert -np.log(over_words.next_word(["the"])["<unk>"]) < short[1] < long[1] < np.inf


def test_a_sentence_past_the_limit_has_no_numbers(over_words, caplog):
    text = [["the"], ["the"] * 1001, ["the"]]
    first, long, last = over_words.surprisal(text)
    assert np.isfinite(first).all() and np.array_equal(first, last)
    assert len(long) == 1002 and np.isnan(long).all() and "the limit is 1,000" in caplog.text
    assert over_words.score(text[1:2], per_word=True)["surprisal"].dtype == float
    with pytest.raises(gm.GramindError, match="at most 1,000"):
        over_words.next_word(text[1])


def test_a_thousand_words_and_what_follows_them():
    model = gm.as_pcfg("S -> S 'a' [0.001] | 'b' [0.999]")
    words = ["b", *["a"] * 999]
    [surprisals] = model.surprisal([words])
    assert np.allclose(np.exp(-surprisals), [1, *[0.001] * 999, 0.999], rtol=1e-9)
    assert np.isclose(model.next_word(words)["a"], 0.001)


def test_words_that_look_like_our_own():
    model = gm.as_pcfg("S -> 'a' [0.1] | 'a' '</s>' [0.2] | 'a' '<unk>' [0.3] | 'a' '<rare>' [0.4]")
    assert model.next_word(["a"]) == pytest.approx(
        {"</s>": 0.1, "\\</s>": 0.2, "<unk>": 0.7, "a": 0}
    )
    table = model.score([["a", "</s>"], ["a", "<unk>"]], per_word=True)
    assert table["word"].tolist() == ["a", "</s>", "</s>", "a", "<unk>", "</s>"]
    assert np.allclose(np.exp(-table["surprisal"]), [1, 0.2, 1, 1, 0.3, 1])


@pytest.mark.parametrize("words", ["owls and", [["owls", "and"]], None])
def test_a_prefix_must_be_one_list_of_tokens(words):
    with pytest.raises(gm.GramindError, match="list of tokens"):
        gm.as_pcfg(OWLS).next_word(words)


def test_a_prefix_may_be_any_sequence_or_a_sentence():
    model = gm.as_pcfg(OWLS)
    words = "owls", "and"
    for prefix in iter(words), np.array(words), gm.read([words])[0]:
        assert np.isclose(model.next_word(prefix)["owls"], 1)


@pytest.mark.parametrize("name", ["auto", "dmv", "edmv", "heads", "words", "labelled"])
def test_dependency_models_refuse_and_name_a_recipe(name, cli):
    path = MODELS / f"{name}.gramind"
    model = gm.load(path)
    text = [["owls", "hoot"]]
    for ask in model.surprisal, partial(model.score, per_word=True):
        with pytest.raises(gm.GramindError, match="recipes phrases, pcfg"):
            ask(text)
    with pytest.raises(gm.GramindError, match="recipes phrases, pcfg"):
        model.next_word([])
    done = cli(f"score {path} - --per-word", status=1, stdin="owls hoot\n")
    assert "recipes phrases, pcfg" in done.stderr and not done.stdout


ITEMS = "id,set,surprisal,text\nx,a,1,the owl hunts .\ny,b,2,the xqz\nz,a,3,=a owl\n"


@pytest.mark.parametrize(
    ("to", "where", "keep", "threads"),
    list(itertools.product([None, "table"], [None, "set=a"], [None, "surprisal"], [1, 3])),
)
def test_per_word_goes_with_every_other_option(over_words, cli, here, to, where, keep, threads):
    over_words.save("model")
    (here / "items.csv").write_text(ITEMS)
    options = {"to": to, "where": where, "keep": keep, "threads": threads}
    flags = " ".join(f"--{name} {value}" for name, value in options.items() if value)
    done = cli(f"score model items.csv --per-word {flags}")
    rows = rows_of(done.stdout)
    frame = over_words.score("items.csv", per_word=True, **options)
    fields = ["id", "field_surprisal"] if keep else ["id"]
    headings = ["file", "line", "sentence", *fields, "token", "word", "surprisal"]
    assert list(rows[0]) == list(frame) == headings
    assert "".join(row["id"] for row in rows if row["word"] == "</s>") == ("xz" if where else "xyz")
    assert [row["token"] for row in rows[:5]] == ["1", "2", "3", "4", "5"]
    assert not any(row["word"].startswith("=") for row in rows)
    expected = np.concatenate(over_words.surprisal("items.csv", where=where))
    assert np.allclose([float(row["surprisal"]) for row in rows], expected)
    assert np.array_equal(frame["surprisal"], expected)
    plain = cli(f"score model items.csv --to table {flags.replace('--to table', '')}")
    assert "perplexity" in done.stderr and done.stderr == plain.stderr


def test_a_file_in_pieces_gives_what_it_gives_whole(cli, here):
    model = gm.as_pcfg(OWLS.replace("owls", "owls" * 50))
    model.save("model")
    lines = [" and ".join(["owls" * 50] * (1 + k % 3)) + "\n" for k in range(6000)]
    (here / "large").write_text("".join(lines))
    assert len(list(pieces_of(Stream(["large"], "text")))) > 1
    rows = rows_of(cli("score model large --per-word --format text").stdout)
    assert np.allclose(
        [float(row["surprisal"]) for row in rows], np.concatenate(model.surprisal("large"))
    )
    assert [int(row["sentence"]) for row in rows if row["token"] == "1"] == list(range(1, 6001))


def test_impossible_and_missing_surprisals_in_the_table(cli, here):
    gm.as_pcfg(OWLS).save("model")
    text = "owls owls\n" + "owls " * 1001 + "\n"
    rows = rows_of(cli("score model - --per-word --format text", stdin=text).stdout)
    assert [row["surprisal"] for row in rows] == ["0", "inf", "inf", *[""] * 1002]


@pytest.mark.slow
def test_a_pipe_is_answered_sentence_by_sentence(command, here):
    gm.as_pcfg(OWLS).save("model")
    line = [*command, *"score model - --per-word --format text".split()]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(line, **pipes) as process:
        process.stdin.write("owls\n")
        process.stdin.flush()
        [_, end] = rows_of("".join(process.stdout.readline() for _ in range(3)))
        process.stdin.close()
    assert process.returncode == 0 and np.isclose(float(end["surprisal"]), -np.log(0.8))
