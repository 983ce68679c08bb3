"""The command that makes the shipped weights, and the data that it may use."""

from dataclasses import replace
from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest

import gramind as gm
from benchmarks.accuracy.raw_text import raw, raw_scores
from fitting import __main__ as command
from fitting import auto, drafts, labeller, languages, networks, second_opinion
from fitting.conventions import by_head_rules, function_headed, in_first_version
from fitting.reordering import Word
from gramind.data.catalogue import CATALOGUE
from gramind.evaluation.kit import LANGUAGES
from gramind.priors.knowledge import fitted_knowledge, read_knowledge
from gramind.recipes.config import Config
from gramind.recipes.priors import AUTO


@pytest.mark.parametrize("part", ["auto", "guide", "labeller"])
def test_the_shipped_weights_saw_only_openly_licensed_data(part):
    sources = fitted_knowledge().sources[part]
    assert [label for label in sources if not command.is_open(label)] == []


def test_the_shipped_file_names_the_data_that_the_command_reads():
    for name, part in command.PARTS.items():
        assert fitted_knowledge().sources[name] == part.sources()


def test_which_licences_are_open():
    assert all(map(command.is_open, ["fi_ftb:dev", "en_ewt", "da_cdt"]))
    assert not any(map(command.is_open, ["wsj_sample", "hi_hdtb", "zh_sinica", "en_gum", "swda"]))


def test_auto_is_fitted_to_downloads_and_to_no_test_set_that_it_is_scored_on():
    for name, _, split in (label.partition(":") for label in auto.sources()):
        assert CATALOGUE[name][split].url
        assert split != "test" or (name not in LANGUAGES and "dev" not in CATALOGUE[name])


@pytest.mark.parametrize("heads", ["content", "function"])
def test_the_shipped_rules_are_those_that_the_command_fits(heads):
    listed = {rule[1:] for rule in auto.rules_in(auto.rule_lines(heads))}
    lines = fitted_knowledge().tables[heads].splitlines()
    shipped = auto.rules_in([line.split(None, 2)[2] for line in lines if line[0] != "#"])
    assert {rule[1:] for rule in shipped} <= listed


def test_the_command_names_all_that_it_lacks_and_writes_nothing(here, monkeypatch):
    monkeypatch.setenv("GRAMIND_DATA", str(here))
    with pytest.raises(gm.GramindError, match="unset GRAMIND_OFFLINE") as error:
        command.main(["--output", "weights.zip"])
    assert all(label in str(error.value) for label in auto.sources())
    assert not list(here.iterdir())


def test_the_command_refuses_non_commercial_data(here, monkeypatch):
    monkeypatch.setattr(command, "PARTS", {"penn": SimpleNamespace(sources=lambda: ["wsj_sample"])})
    with pytest.raises(gm.GramindError, match="wsj_sample is not openly licensed"):
        command.main(["--output", "weights.zip"])


def test_one_part_can_be_fitted_again_alone(here, monkeypatch):
    part = SimpleNamespace(sources=list, fit=lambda old, fold: replace(old, guide={"cue": 1.0}))
    monkeypatch.setitem(command.PARTS, "guide", part)
    command.main(["--only", "guide", "--output", "weights.zip"])
    written = read_knowledge("weights.zip")
    assert written.guide == {"cue": 1.0}
    assert written.tables == fitted_knowledge().tables
    assert written.sources["auto"] == auto.sources()


@pytest.mark.usefixtures("data")
def test_a_small_fit_is_repeatable_and_parses_a_language_that_it_left_out(here, monkeypatch):
    read = []

    def short_read(*labels):
        read.extend(labels)
        return gm.read(*labels)[:200]

    monkeypatch.setattr(languages, "read", short_read)
    monkeypatch.setattr(languages, "GENUS", {"en_ewt": "Germanic", "fi_ftb": "Finnic"})
    monkeypatch.setattr(auto, "GENUS", languages.GENUS)
    monkeypatch.setattr(auto, "all_samples", lambda: list(languages.samples()))
    monkeypatch.setattr(auto, "all_lessons", auto.all_lessons.__wrapped__)
    monkeypatch.setattr(command, "PARTS", {"auto": auto})
    for name in "FOR_WORDS", "FOR_TOKENS":
        monkeypatch.setattr(networks, name, networks.Plan(16, 0.1, 0.1, 150))
    for path in "first", "second":
        command.main(["--output", path])
    assert (here / "first").read_bytes() == (here / "second").read_bytes()
    assert set(read) == set(auto.sources())

    danish = gm.read("da_ddt:dev")
    settings = replace(Config.of(AUTO.defaults), knowledge=read_knowledge("first"))
    assert gm.evaluate(danish, AUTO.train(danish, settings).parse(danish)).uas > 55


@pytest.mark.usefixtures("data")
def test_a_small_labeller_is_repeatable_and_reads_nothing_of_its_fold(monkeypatch):
    monkeypatch.setattr(languages, "read", lambda *labels: gm.read(*labels)[:200])
    monkeypatch.setattr(languages, "GENUS", {"en_ewt": "Germanic", "fi_ftb": "Finnic"})
    samples = list(islice(languages.samples(), 9))
    monkeypatch.setattr(drafts, "all_samples", lambda: samples)
    monkeypatch.setattr(labeller, "STEPS", 150)
    monkeypatch.setattr(second_opinion, "STEPS", 40)
    blank = replace(fitted_knowledge(), labeller={})
    assert {draft.name for draft in drafts.all_drafts(blank, 0)} == {"fi_ftb"}
    first, second = (labeller.fit(blank, fold=0) for _ in range(2))
    assert all(np.array_equal(first.labeller[k], second.labeller[k]) for k in first.labeller)

    danish = gm.read("da_ddt:dev")
    model = AUTO.train(danish, replace(Config.of(AUTO.defaults), knowledge=first))
    assert gm.evaluate(danish, model.parse(danish)).las > 35


def tree_of(text):
    words = [word.split("/") for word in text.split()]
    return [Word(form, tag, int(head), relation) for form, tag, head, relation in words]


def heads_of(tree):
    return [word.head for word in tree]


def test_function_words_are_promoted():
    tree = tree_of("owls/NOUN/3/nsubj will/AUX/3/aux sleep/VERB/0/root in/ADP/5/case it/PRON/3/obl")
    assert heads_of(function_headed(tree)) == [2, 0, 2, 3, 4]


def test_the_first_version_hangs_a_conjunction_from_the_first_conjunct():
    tree = in_first_version(tree_of("owls/NOUN/0/root and/CCONJ/3/cc mice/NOUN/1/conj"))
    assert tree[1] == Word("and", "CONJ", 1, "cc")


def test_head_rules_take_the_last_name_and_the_relative_pronoun():
    tree = tree_of("Old/NNP/0/root Brown/NNP/1/flat who/WP/4/nsubj hoots/VBZ/1/acl")
    assert heads_of(by_head_rules(tree)) == [2, 0, 2, 3]


def test_a_word_that_raw_text_splits_otherwise_counts_as_wrong(here):
    rows = [
        "1 Gosto VERB 0",
        "2-3 do _ _",
        "2 de ADP 4",
        "3 o DET 4",
        "4 mar NOUN 1",
        "5 . PUNCT 1",
    ]
    lines = ["{}\t{}\t_\t{}\t_\t_\t{}\t_\t_\t_\n".format(*row.split()) for row in rows]
    (here / "one.conllu").write_text("# text = Gosto do mar.\n" + "".join(lines) + "\n")
    treebank = gm.read("one.conllu")
    text = raw(treebank)
    assert text[0].words == ("Gosto", "do", "mar", ".")
    assert raw_scores(treebank, replace(text, heads=np.array([0, 3, 1, 1]))) == (50, 50)
    assert raw_scores(treebank, replace(text, heads=np.array([0, 1, 2, 1]))) == (50, 25)
