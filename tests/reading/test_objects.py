"""Other libraries' objects give what the same data gives from a file."""

from pathlib import Path

import conllu
import nltk
import pandas as pd
import pytest

import gramind as gm

TEXTS = ["The heron waited by the pond.", "Foxes run, and hide."]
WORDS = ["The heron waited by the pond .", "Foxes run , and hide ."]
TREES = ["(S (NP (NNS Owls)) (VP (VBP want) (S (NP (-NONE- *)) (VP (TO to) (VB hunt)))))"] * 2
ROWS = "1\tOwls\towl\tNOUN\tNNS\t_\t2\tnsubj\t_\t_\n2\thoot\thoot\tVERB\tVBP\t_\t0\troot\t_\t_\n\n"


def facts(source, **options):
    return [(s.words, s.tags, s.heads) for s in gm.read(source, **options)]


@pytest.mark.parametrize(
    "source",
    [
        [{"id": k, "text": text} for k, text in enumerate(TEXTS)],
        {"id": [1, 2], "text": TEXTS},
        pd.DataFrame({"label": ["a", "b"], "note": TEXTS}),
        pd.Series(TEXTS),
        pd.DataFrame({"tokens": [text.split() for text in WORDS]}),
    ],
)
def test_records(source):
    assert [str(sentence) for sentence in gm.read(source)] == WORDS


def test_a_field_of_tags_is_taken():
    records = [{"tokens": ["Owls", "hoot"], "upos": ["NOUN", "VERB"]}]
    assert gm.read(records)[0].tags == ("NOUN", "VERB")


def test_nltk_trees_and_readers(here):
    Path("a.mrg").write_text("\n".join(TREES))
    nltk.data.path.append(str(here))
    reader = nltk.corpus.reader.BracketParseCorpusReader(str(here), ["a.mrg"])
    trees = [nltk.Tree.fromstring(tree) for tree in TREES]
    for source in trees, reader, reader.parsed_sents(), reader.tagged_sents():
        assert facts(source) == facts("a.mrg")
    assert gm.read(trees)[0].words == ("Owls", "want", "to", "hunt")
    assert gm.read(trees).brackets.tolist() == gm.read("a.mrg").brackets.tolist()
    with pytest.raises(gm.GramindError, match="tagged_words"):
        gm.read(reader.tagged_words())


def test_conllu_token_lists(here):
    Path("a.conllu").write_text(ROWS * 2)
    assert facts(conllu.parse(ROWS * 2)) == facts("a.conllu")


@pytest.mark.parametrize(
    "source, kind", [(3.5, "float"), ([object()], "object"), ([[1.5]], "float")]
)
def test_an_unknown_type_is_named(source, kind):
    with pytest.raises(gm.GramindError, match=kind):
        gm.read(source)


def test_trees_go_back_out():
    parsed = gm.induce("synthetic:train", iterations=1).parse("synthetic:test")[:20]
    assert facts(parsed.to_pandas()) == facts(parsed)
    assert facts(parsed.to_nltk()) == facts(parsed)
    tree = nltk.Tree.fromstring("(S (NP (NNS Owls)) (VP (VBP hoot)))")
    assert gm.read([tree]).to_nltk() == [tree]


def test_relations_come_back_from_nltk(here):
    Path("a.conllu").write_text(ROWS)
    assert gm.read(gm.read("a.conllu").to_nltk())[0].relations == ("nsubj", "root")
