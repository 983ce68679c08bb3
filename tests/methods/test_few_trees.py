"""Learning from some annotated sentences, with `auto --trees`."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gramind as gm
from gramind.annotation.arcs import has_crossing
from gramind.auto.corrected import CorrectedModel
from gramind.data.corpus import Column
from gramind.grammars.archive import read_archive, write_archive

TEXT = gm.read("synthetic:dev")[:120]
TEST = gm.read("synthetic:test")[:60]
WORDS = [sentence.words for sentence in TEXT]


def conllu(*sentences):
    """CoNLL-U from sentences of word/tag/head/relation."""
    blocks = []
    for sentence in sentences:
        rows = [token.split("/") for token in sentence.split()]
        lines = [
            f"{k}\t{w}\t_\t{t}\t_\t_\t{h}\t{r}\t_\t_\n" for k, (w, t, h, r) in enumerate(rows, 1)
        ]
        blocks.append("".join(lines) + "\n")
    return "".join(blocks)


def trees_of(*sentences):
    Path("trees.conllu").write_text(conllu(*sentences))
    return gm.read("trees.conllu")


def train(text, trees, **options):
    return gm.induce(text, trees=trees, progress=False, **options)


def saved(model):
    model.save("saved")
    return Path("saved").read_bytes()


def uas(model, gold):
    return (model.parse(gold).heads == gold.heads)[~gold.punctuation].mean()


def las(gold, parsed):
    def universal(corpus):
        return np.array([name.partition(":")[0] for name in corpus.relations.tolist()])

    right = (parsed.heads == gold.heads) & (universal(parsed) == universal(gold))
    return 100 * right[~gold.punctuation].mean()


def test_more_trees_are_better_and_their_tags_teach_the_guesser():
    models = [train(WORDS, trees) for trees in (None, TEXT[:5], TEXT[:60])]
    assert [isinstance(model, CorrectedModel) for model in models] == [False, True, True]
    none, few, many = (uas(model, TEST) for model in models)
    assert none < few < many
    bare = [sentence.words for sentence in TEST]
    guessed = [model.parse(bare, guess_tags=True).upos.tolist() for model in models]
    none, few, many = (np.mean(np.array(tags) == TEST.upos.tolist()) for tags in guessed)
    assert none < few < many and many > 0.95


@pytest.mark.parametrize("tokens", ["upos", "word"])
def test_the_model_depends_on_neither_the_corpus_trees_nor_the_threads(here, tokens):
    blank = Column.filled("_", len(TEXT.heads))
    blanked = replace(TEXT, heads=np.full_like(TEXT.heads, -1), relations=blank)
    first = train(TEXT, TEXT[:10], tokens=tokens, threads=1)
    assert saved(first) == saved(train(blanked, TEXT[:10], tokens=tokens, threads=3))
    before = first.parse(TEXT, confidence=True, threads=1)
    after = gm.load("saved").parse(TEXT, confidence=True, threads=3)
    assert list(before) == list(after)
    assert np.array_equal(before.confidence, after.confidence, equal_nan=True)


def test_own_labels_and_heads_overrule_those_of_ud(here):
    own = "{}/NOUN/2/who sleep/VERB/0/TOP in/ADP/2/where {}/NOUN/3/det ./PUNCT/2/stop"
    nouns = "owls bats cats mice barns trees".split()
    trees = trees_of(*(own.format(a, b) for a, b in zip(nouns, nouns[::-1], strict=True)))
    model = train(trees, trees)
    assert model.settings["heads"] == "function"
    parsed = model.parse(trees_of(own.format("dogs", "sheds")))[0]
    assert parsed.heads == (2, 0, 2, 3, 2)
    assert parsed.relations == ("who", "TOP", "where", "det", "stop")


def test_subtypes_are_written_and_a_broken_rule_of_ud_is_lifted(here):
    own = "my/PRON/2/nmod:poss {}/NOUN/4/nsubj they/PRON/4/nsubj sleep/VERB/0/root"
    trees = trees_of(*map(own.format, "owls bats cats mice rats hens".split()))
    model = train(trees, trees)
    parsed = model.parse(trees_of(own.format("dogs")))[0]
    assert parsed.relations == ("nmod:poss", "nsubj", "nsubj", "root")


def test_labels_left_over_from_a_draft_do_not_move_root(here):
    trees = trees_of(*6 * ["owls/NOUN/2/root hoot/VERB/0/acl"])
    assert train(trees, trees).parse(trees)[0].relations == ("nsubj", "root")


def test_arcs_cross_if_those_of_the_trees_do(here):
    own = "big/ADJ/4/amod {}/NOUN/3/nsubj hunt/VERB/0/root {}/NOUN/3/obj"
    nouns = "owls bats cats mice rats hens".split()
    trees = trees_of(*(own.format(a, b) for a in nouns for b in nouns))
    model = train(trees, trees)
    new = trees_of(own.format("dogs", "hares"))
    assert model.parse(new)[0].heads == (4, 3, 0, 3)
    assert model.parse(new, names=True)[0].tree.words == new[0].words
    parsed = train(TEXT, TEXT[:20]).parse(TEST)
    assert not has_crossing(parsed.heads, np.diff(parsed.offsets)).any()


@pytest.mark.parametrize("text", [TEXT, WORDS], ids=["tagged", "plain"])
def test_partial_trees_without_tags_teach_too(text):
    trees = TEXT[:60]
    rng = np.random.default_rng(0)
    heads = np.where(rng.random(len(trees.heads)) < 0.5, trees.heads, -1)
    blank = Column.filled("_", len(heads))
    partial = replace(trees, heads=heads, upos=blank, xpos=blank, relations=blank)
    model = train(text, partial)
    assert uas(model, TEST) > uas(train(text, None), TEST) + 0.01
    assert {"nsubj", "det"} <= set(model.parse(TEST).relations.tolist())


@pytest.mark.parametrize(
    "options",
    [
        {"heads": "function"},
        {"prior": "own.prior"},
        {"tokens": "word", "lexicon": {"wug": "SYM"}},
        {"tokens": "word", "keep_punctuation": True, "word_order": "SOV"},
        {"valence": (3, 2), "backoff": 0.3, "max_length": 6, "dev": TEST},
        {"method": "stochastic", "minibatch": 40, "restarts": 2},
    ],
    ids=lambda options: ",".join(options),
)
def test_with_other_options(here, options):
    Path("own.prior").write_text(train(TEXT, None, iterations=0).prior)
    model = train(TEXT, TEXT[:40], **options)
    assert uas(model, TEST) > 0.8
    if "lexicon" in options:
        assert model.parse([["wug"]], guess_tags=True)[0].tags == ("SYM",)


@pytest.mark.slow
def test_on_a_cluster():
    from distributed import Client

    here = train(WORDS, TEXT[:10])
    with Client(processes=False, n_workers=2, dashboard_address=None) as client:
        there = train(WORDS, TEXT[:10], scheduler=client)
        parsed = there.parse(TEST, scheduler=client, confidence=True)
    assert list(parsed) == list(here.parse(TEST))


def test_reading_options_are_for_the_text_alone(here, cli):
    rows = [f'{"AB"[k % 2]},"{" ".join(words)}"\n' for k, words in enumerate(WORDS)]
    Path("text.csv").write_text("".join(["speaker,text\n", *rows]), encoding="utf-16")
    TEXT[:5].write("trees.conllu")
    options = "--format table --column text --encoding utf-16 --where speaker=A"
    done = cli(f"train text.csv {options} --trees trees.conllu -o m")
    assert "using 60 sentences" in done.stderr and "learning from 5 sentences" in done.stderr
    cli("parse m trees.conllu --to table --guess-tags --confidence")


def test_a_resumed_run_ends_as_an_unbroken_one_and_needs_the_same_trees(here):
    options = {"checkpoint": "run", "tolerance": 0}
    train(WORDS, TEXT[:10], iterations=2, **options)
    with pytest.raises(gm.GramindError, match="trees"):
        train(WORDS, TEXT[10:20], iterations=4, resume=True, **options)
    resumed = train(WORDS, TEXT[:10], iterations=4, resume=True, **options)
    unbroken = train(WORDS, TEXT[:10], iterations=4, tolerance=0)
    assert list(resumed.parse(TEST)) == list(unbroken.parse(TEST))


def test_a_sentence_is_parsed_and_judged_alike_alone_and_among_others():
    model = train(TEXT, TEXT[:20])
    together = model.parse(TEST[:12], confidence=True)
    alone = [model.parse(TEST[k : k + 1], confidence=True) for k in range(12)]
    assert [each[0].relations for each in alone] == [each.relations for each in together]
    chances = np.concatenate([each.confidence for each in alone])
    assert np.allclose(chances, together.confidence, atol=1e-4, equal_nan=True)


def test_arc_marginals_sum_to_one_where_not_every_head_is_a_candidate():
    long = TEST[TEST.lengths > 10]
    for matrix in train(TEXT, TEXT[:20]).arc_marginals(long):
        assert np.allclose(matrix.sum(axis=1), 1, atol=1e-4) and matrix.min() >= 0
    assert len(long)


def test_the_loop_of_correcting_a_draft(here, cli):
    Path("text.txt").write_text("".join(f"{sentence}\n" for sentence in TEXT))
    cli("train text.txt -o m.gramind")
    cli("parse m.gramind text.txt --guess-tags --confidence -o draft.conllu")
    before = uas(gm.load("m.gramind"), TEST)
    blocks = Path("draft.conllu").read_text().split("\n\n")[:30]
    checked = []
    for block, gold in zip(blocks, TEXT, strict=False):
        rows = [line.split("\t") for line in block.split("\n") if line[0].isdigit()]
        for row, tag, head in zip(rows, gold.tags, gold.heads, strict=True):
            row[3] = tag
            row[6] = "_" if row[0] == "2" else str(head)
        checked.append("".join("\t".join(row) + "\n" for row in rows))
    text = "\n".join(checked)
    Path("checked.conllu").write_text(text)
    assert "HeadProb" in text
    cli("train text.txt --trees checked.conllu -o checked.conllu", 1)
    assert Path("checked.conllu").read_text() == text
    cli("train text.txt --trees checked.conllu -o m.gramind")
    assert uas(gm.load("m.gramind"), TEST) > before
    cli("parse m.gramind checked.conllu --keep-heads --confidence -o draft.conllu")
    given = gm.read("checked.conllu").heads
    completed = gm.read("draft.conllu").heads
    assert (completed >= 0).all() and (completed == given)[given >= 0].all()


@pytest.mark.parametrize(
    "content, message",
    [
        ("", "trees.conllu: there are no sentences"),
        (
            conllu("a/_/_/_ dog/_/_/_"),
            "trees.conllu, line 1: --trees needs heads or universal tags",
        ),
        (conllu("a/DET/_/_ dog/NOUN/_/_"), "trees.conllu, line 1: no word .* has a head"),
        (conllu("a/DET/2/det dog/NOUN/1/nmod"), "trees.conllu, line 1: the heads form a cycle"),
        (conllu("a/DET/2/det dog/NOUN/7/root"), "trees.conllu, line 2: the head must be"),
        (conllu("a/DET/2/det dog/NOUN/0/root").replace("det", "d t"), "line 1: .* a space"),
    ],
)
def test_useless_trees_are_refused(here, content, message):
    Path("trees.conllu").write_text(content)
    with pytest.raises(gm.GramindError, match=message):
        train(TEXT, "trees.conllu")


def test_one_tree_or_tags_alone_will_do(here):
    assert train(TEXT, trees_of("Hush/VERB/0/root")).parse(TEST).parsed.all()
    assert uas(train(TEXT, TEXT[:1]), TEST) > uas(train(TEXT, None), TEST) - 0.01
    model = train(WORDS, trees_of("the/PRON/_/_ dog/NOUN/_/_"))
    assert model.parse([["the", "dog"]], guess_tags=True, confidence=True)[0].tags[0] == "PRON"


def test_trees_of_another_language_get_a_warning(here, caplog):
    caplog.set_level(logging.WARNING, "gramind")
    train(TEXT, TEST[:5])
    assert not caplog.text
    train(TEXT, trees_of(*6 * ["pöllöt/NOUN/2/nsubj huhuilevat/VERB/0/root"]))
    assert "trees.conllu" in caplog.text and "another language" in caplog.text


def test_only_auto_takes_trees():
    with pytest.raises(gm.GramindError, match="cannot use --trees"):
        train(TEXT, TEXT, recipe="em")


@pytest.mark.slow
def test_damaged_corrections_are_refused(here):
    train(WORDS, TEXT[:3]).save("model")
    header, arrays = read_archive("model")
    cases = []
    for name in (name for name in arrays if name.startswith("corrections-")):
        rows = min(1, len(arrays[name]) - 1)
        cases.append((header, arrays | {name: arrays[name][:rows]}))
        cases.append((header, arrays | {name: np.full(arrays[name].shape, np.nan)}))
    for change in (
        {"induced share": 2},
        {"labels": ["a"]},
        {"fixed labels": ["a\tb", "c"]},
    ):
        cases.append((header | {"corrections": header["corrections"] | change}, arrays))
    for case in cases:
        write_archive("damaged", *case)
        with pytest.raises(gm.GramindError, match="damaged"):
            gm.load("damaged")


def test_accuracy_and_calibration_on_maltese(data):
    text = gm.read("mt_mudt:train")
    test = gm.read("mt_mudt:dev")[:200]
    for tokens, least in ("upos", 73), ("word", 63):
        model = train(text, text[::11], tokens=tokens)
        shown = test if tokens == "upos" else [sentence.words for sentence in test]
        parsed = model.parse(shown, confidence=True)
        assert las(test, parsed) > least
        words = ~test.punctuation & ~parsed.punctuation
        gap = parsed.confidence[words].mean() - (parsed.heads == test.heads)[words].mean()
        assert abs(gap) < 0.07


def test_a_treebank_with_function_words_as_heads_is_followed(data):
    text = gm.read(data / "sud/fr_gsd/fr_gsd-sud-dev.conllu.gz")
    trees = text[:50]
    test = text[-150:]
    parsed = train(text, trees).parse(test)
    assert set(parsed.relations.tolist()) <= set(trees.relations.tolist())
    assert las(test, parsed) > 77
