"""The recipe `phrases`: its options together, odd corpora, its trees and its files."""

import json
import zipfile
from dataclasses import replace
from itertools import combinations

import nltk
import numpy as np
import pytest

import gramind as gm
from gramind.phrases.gradient import Gradient

SMALL = {"recipe": "phrases", "nonterminals": 4, "preterminals": 6, "grammars": 2, "epochs": 3}
OPTIONS = {
    "words": {"tokens": "word"},
    "punctuation": {"keep_punctuation": True},
    "lengths": {"min_length": 2, "max_length": 7},
    "sigma": {"sigma": 0.4},
    "viterbi": {"sigma": 1},
    "anneal": {"anneal": 2},
    "curriculum": {"curriculum": "length"},
    "likelihood": {"curriculum": "likelihood"},
    "dev": {"dev": gm.read("synthetic:dev")[:10]},
    "em": {"method": "em"},
    "vb": {"method": "em", "alpha": 0.5},
    "no votes": {"votes": False},
    "brackets": {"brackets": True},
    "function": {"heads": "function"},
    "word order": {"word_order": "SOV,postpositions"},
    "lexicon": {"tokens": "word", "lexicon": {"the": "DET", "saw": "VERB"}},
}


@pytest.fixture(scope="module")
def corpus():
    return gm.read("synthetic:train")[:40]


@pytest.fixture(scope="module")
def model():
    return gm.induce(gm.read("synthetic:train")[:400], recipe="phrases", tokens="word", grammars=2)


def plain(corpus):
    return gm.read([list(sentence.words) for sentence in corpus])


@pytest.mark.parametrize("names", list(combinations(OPTIONS, 2)), ids=" + ".join)
@pytest.mark.slow
def test_any_two_options_learn(corpus, names):
    options = SMALL | OPTIONS[names[0]] | OPTIONS[names[1]]
    learned = gm.induce(corpus, **options)
    start = gm.induce(corpus, **options, iterations=0)
    short = corpus[(corpus.lengths >= 2) & (corpus.lengths <= 7)]
    assert learned.score(short).sum() > start.score(short).sum()
    assert learned.parse(short).parsed.all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 0.5}, "--alpha cannot go with --method gradient"),
        ({"method": "em", "minibatch": 9}, "--minibatch cannot go with --method em"),
        ({"method": "batch"}, "batch"),
        ({"restarts": 2}, "cannot use --restarts"),
        ({"guided": 4}, "more than the 3 epochs"),
        ({"anneal": 3}, "needs more than 3 epochs"),
        ({"votes": False, "guided": 1}, "needs --brackets"),
        ({"brackets": True}, "marks none"),
        ({"nonterminals": 10**5}, "too many"),
    ],
)
def test_what_cannot_work_is_refused(corpus, options, message):
    with pytest.raises(gm.GramindError, match=message):
        gm.induce(plain(corpus), **SMALL | options)


def test_the_trees_of_the_input_are_not_seen(corpus, here):
    gm.induce(corpus, **SMALL, threads=1).save("with")
    pairs = [list(zip(sentence.words, sentence.tags, strict=True)) for sentence in corpus]
    gm.induce(pairs, **SMALL, threads=3).save("without")
    assert any(corpus.brackets)
    assert (here / "with").read_bytes() == (here / "without").read_bytes()


@pytest.mark.parametrize("phrase", ["(owls hunt) mice", "owls (hunt mice)"])
@pytest.mark.parametrize("votes", [True, False])
def test_the_users_brackets_decide(here, phrase, votes):
    (here / "text").write_text(f"{phrase}\n" * 50)
    text = gm.read("text", format="partial")
    learned = gm.induce(text, recipe="phrases", brackets=True, votes=votes, grammars=1)
    (marginals,) = learned.span_marginals([["owls", "hunt", "mice"]])
    assert (marginals[0, 2] if phrase.startswith("(") else marginals[1, 3]) > 0.9


@pytest.mark.parametrize("extra", [{}, {"curriculum": "length", "anneal": 2}, OPTIONS["dev"]])
@pytest.mark.parametrize("broken_at", [1, 2])
def test_a_broken_run_resumes_to_the_same_model(corpus, here, extra, broken_at):
    options = SMALL | extra | {"guided": 2}
    gm.induce(corpus, **options, iterations=broken_at, checkpoint="run")
    with pytest.MonkeyPatch.context() as patch:
        epochs = []
        advance = Gradient.advance
        patch.setattr(Gradient, "advance", lambda *a: epochs.append(1) or advance(*a))
        resumed = gm.induce(corpus, **options, checkpoint="run", resume=True)
    whole = gm.induce(corpus, **options)
    assert np.array_equal(resumed.probabilities, whole.probabilities)
    assert len(epochs) == len(whole.history) - broken_at


@pytest.mark.parametrize(
    "change", [{"lexicon": {"the": "NOUN"}}, {"lexicon": None}, {"word_order": "SOV"}], ids=str
)
@pytest.mark.parametrize("votes", [True, False])
def test_a_run_does_not_resume_with_other_knowledge_of_the_language(corpus, here, change, votes):
    options = SMALL | OPTIONS["lexicon"] | {"votes": votes, "checkpoint": "run"}
    gm.induce(corpus, **options, iterations=1)
    with pytest.raises(gm.GramindError, match="lexicon|word.order"):
        gm.induce(corpus, **options | change, resume=True)


@pytest.mark.parametrize("other", ["(owls hunt) mice", "owls , (hunt mice)"])
def test_a_run_does_not_resume_with_other_brackets_or_punctuation(here, other):
    options = SMALL | {"brackets": True, "checkpoint": "run"}
    (here / "text").write_text("owls (hunt mice)\n" * 5)
    gm.induce(gm.read("text", format="partial"), **options, iterations=1)
    (here / "text").write_text(f"{other}\n" * 5)
    with pytest.raises(gm.GramindError, match="brackets|punctuation"):
        gm.induce(gm.read("text", format="partial"), **options, resume=True)


def opinion_of_the_guide(text, words, **options):
    learned = gm.induce(text, **SMALL, **options, iterations=0)
    return replace(learned, trust=1.0).span_marginals([words])[0]


def test_the_word_order_turns_the_guide_round():
    words = [("owls", "NOUN"), ("of", "ADP"), ("barns", "NOUN")]
    before = opinion_of_the_guide([words] * 5, words, word_order="SVO,prepositions")
    after = opinion_of_the_guide([words] * 5, words, word_order="SOV,postpositions")
    assert before[1, 3] > 0.5 and after[0, 2] > 0.5


def test_a_lexicon_tells_the_guide_what_the_words_are():
    words = ["zag", "zeg", "zig"]
    found = []
    for tags in "DET NOUN VERB", "VERB DET NOUN":
        lexicon = dict(zip(words, tags.split(), strict=True))
        found.append(opinion_of_the_guide([words] * 5, words, lexicon=lexicon, word_order="SVO"))
    assert found[0][0, 2] > 0.5 and found[1][1, 3] > 0.5


def test_the_tags_of_partly_tagged_text_are_believed(corpus, here):
    some_tagged = [
        [(word, tag if k % 2 else "_") for word, tag in zip(s.words, s.tags, strict=True)]
        for k, s in enumerate(corpus)
    ]
    gm.induce(some_tagged, **SMALL).save("model")
    guide = replace(gm.load("model"), trust=1.0)
    first, second = guide.span_marginals(
        [
            [("zag", "DET"), ("zeg", "NOUN"), ("zig", "VERB")],
            [("zag", "VERB"), ("zeg", "DET"), ("zig", "NOUN")],
        ]
    )
    assert guide.encoder.tokens == "word"
    assert first[0, 2] > 0.5 and second[1, 3] > 0.5


@pytest.mark.parametrize("tokens", ["word", "upos"])
def test_the_voters_are_the_default_recipe(corpus, tokens):
    learned = gm.induce(corpus, **SMALL, tokens=tokens, iterations=0)
    for heads, voter in learned.guide.voters.items():
        alone = gm.induce(corpus, tokens=tokens, heads=heads)
        arcs = voter._arcs(voter._view(corpus), None)
        assert np.allclose(
            *(np.concatenate(a, axis=None) for a in (arcs, alone._marginals(corpus)))
        )


def test_the_command_takes_a_lexicon_and_a_word_order(corpus, cli, here):
    (here / "text").write_text("".join(" ".join(s.words) + "\n" for s in corpus))
    (here / "lexicon").write_text("river ADV\n")
    cli("train text --recipe phrases --grammars 1 --lexicon lexicon --word-order SOV -o model")
    (here / "lexicon").unlink()
    done = cli("parse model text --to conllu --guess-tags")
    assert "\triver\t_\tADV\t" in done.stdout
    assert gm.load("model").guide.verb_final == 1


@pytest.mark.parametrize(
    "text",
    [
        [["owls", "hunt", "small", "mice", "."], ["mice", "hide", "."]] * 5,
        [["owls"], ["mice"], ["hush", "!"]],
        [["a"]],
        [["ACGT"[k * k % 7 % 4] for k in range(n, 2 * n)] for n in range(1, 40)],
        [["1", "0", "0", "1"], ["+", "=", "→", "🦉"]],
        [["hoot"] * 60],
    ],
    ids=["ten sentences", "single words", "one word", "bases", "signs", "one long sentence"],
)
def test_odd_corpora_train_and_parse(text, here):
    gm.induce(text, recipe="phrases", grammars=1).save("model")
    learned = gm.load("model")
    new = [*text, ["wombats", "dig", "(", "deep", ")"]]
    for to in None, "conllu":
        assert learned.parse(new, to=to).parsed.all()
    assert np.isfinite(learned.score(new)).all()


def test_text_with_no_words_says_so():
    with pytest.raises(gm.GramindError, match="no sentence of 1 to"):
        gm.induce([[("!", "PUNCT"), ("?", "PUNCT")], [("...", "PUNCT")]], recipe="phrases")


def test_every_token_and_phrase_has_a_label(model):
    text = [["“", "Wombats", ",", "the", "(", "old", ")", "dog", "sang", "!"], ["hush"], ["?", "!"]]
    for words, line in zip(text, model.parse(text).brackets, strict=True):
        tree = nltk.Tree.fromstring(line)
        assert len(tree.pos()) == len(words) and tree.height() > 2
        for node in tree.subtrees():
            assert node.label()
            assert len(node) == 1 or all(isinstance(child, nltk.Tree) for child in node)


def test_a_sentence_parses_alike_in_any_company(model):
    text = plain(gm.read("synthetic:test")[:30])
    together = model.span_marginals(text)
    for k in range(0, 30, 5):
        assert np.allclose(model.span_marginals(text[k : k + 1])[0], together[k], atol=1e-4)


def test_learning_beats_the_guide_and_the_baseline(model):
    test = gm.read("synthetic:test")
    scores = gm.evaluate(test, model.parse(test))
    guide = gm.evaluate(test, replace(model, trust=1.0).parse(test))
    assert scores.f1 > max(guide.f1, scores.baselines["right_branching"].f1)


@pytest.mark.parametrize("to", ["brackets", "conllu"])
def test_a_sentence_past_the_limit_is_reported_and_the_rest_answered(model, cli, here, to):
    model.save("model")
    (here / "text").write_text(f"the dog sang\n{'dog ' * 1001}\na river waited\n")
    done = cli(f"parse model text --format text --to {to} -o out", status=1)
    assert "line 2" in done.stderr and "1 sentence of 3 got no tree" in done.stderr
    assert gm.read("out").parsed.tolist() == [True, False, True]


def test_heads_and_phrases_survive_a_file(model, here):
    parsed = model.parse(plain(gm.read("synthetic:test")[:30]), to="conllu")
    parsed.write("out.conllu")
    again = gm.read("out.conllu")
    assert np.array_equal(again.heads, parsed.heads) and (again.heads >= 0).all()
    assert (here / "out.conllu").read_text().count("# constituency = (") == 30


def test_a_dependency_model_writes_brackets(corpus, cli):
    gm.induce(corpus).save("model")
    corpus.write("gold.conllu")
    cli("parse model gold.conllu --to brackets -o out.mrg")
    cli("parse model gold.conllu -o out.conllu")
    as_brackets = json.loads(cli("eval gold.conllu out.mrg --json").stdout)
    as_heads = json.loads(cli("eval gold.conllu out.conllu --brackets --json").stdout)
    assert as_brackets["f1"] == as_heads["f1"] > 0


@pytest.mark.parametrize("line", ["(NOPARSE a b c)", "(NOPARSE (X a) (X b) (X c))"])
def test_both_forms_of_a_failed_parse_are_read(here, line):
    (here / "gold").write_text("(S (NP (D a) (N b)) (V c))\n" * 2)
    (here / "out").write_text(f"(S (NP (D a) (N b)) (V c))\n{line}\n")
    assert gm.read("out").parsed.tolist() == [True, False]
    assert gm.evaluate("gold", "out").kim_sentence_f1 == 50


@pytest.mark.parametrize(
    "damage",
    [
        {"trust": 2},
        {"members": 3},
        {"heads": "left"},
        {"weights": 7},
        {"examples": {"Q": [1, []]}},
        *({"shortcuts": {"longest_part": words}} for words in (3, 201, "60")),
        *({"shortcuts": saved} for saved in ({"longest_for_all": -1}, {"unknown": 1}, 7)),
    ],
    ids=str,
)
def test_a_damaged_model_is_refused(model, here, damage):
    model.save("model")
    with zipfile.ZipFile("model") as whole, zipfile.ZipFile("damaged", "w") as damaged:
        for name in whole.namelist():
            content = whole.read(name)
            if name == "model.json":
                content = json.dumps(json.loads(content) | damage)
            damaged.writestr(name, content)
    with pytest.raises(gm.GramindError, match="damaged"):
        gm.load("damaged")


def test_a_parse_averages_the_grammars_and_the_guide(corpus):
    model = gm.induce(corpus, **SMALL)
    text = corpus[:10]
    single = type(model.grammar)(model.grammar.shape)
    rows = model.grammar.by_member(model.probabilities)
    parts = [replace(model, grammar=single, probabilities=row, trust=0.0) for row in rows]
    parts += [replace(model, trust=1.0)] * len(parts)  # the guide has half of the say
    each = [np.concatenate(part.span_marginals(text), axis=None) for part in parts]
    together = np.concatenate(model.span_marginals(text), axis=None)
    assert np.allclose(together, np.mean(each, axis=0), atol=1e-5)
    assert not np.allclose(each[0], each[1], atol=0.01)


def test_the_guide_lets_go(corpus, monkeypatch):
    guided = []
    advance = Gradient.advance

    def spy(update, run, step):
        guided.append(step.sentences.span_weights is not None)
        return advance(update, run, step)

    monkeypatch.setattr(Gradient, "advance", spy)
    gm.induce(corpus, **SMALL | {"epochs": 5})
    assert guided == [True, True, True, False, False]


def test_the_phrases_have_a_say_in_the_heads(model):
    text = plain(gm.read("synthetic:test")[:200])
    alone = model.guide.voters[model.heads].parse(text)
    together = model.parse(text, to="conllu")
    phrases = model.parse(text)
    agreement = [
        gm.evaluate(phrases, replace(c, brackets=alone.brackets)) for c in (alone, together)
    ]
    assert agreement[1].f1 > agreement[0].f1
