"""What the shortcuts of `phrases` on long sentences cost in F1."""

import logging
from dataclasses import replace

import numpy as np

import gramind as gm
from benchmarks.common import report
from benchmarks.phrase_treebanks import gold, plain
from gramind.data.phrases import without
from gramind.data.writing import with_trees
from gramind.evaluation.parseval import parseval
from gramind.phrases.model import PhrasesModel
from gramind.phrases.shortcuts import SHORTCUTS, Shortcuts

METHOD = """Kim et al.'s sentence F1 of one model with no shortcut; in parts of at most 60 words;
and also with two of its four grammars on parts of over 25 words, which is the default. The change
is from the first to the last, with its standard error over the sentences. One model learns from
the words of the Penn sample, and parses them; another learns from those of CRAFT dev, and parses
CRAFT test. Both have the defaults and seed 0. The shortcuts were chosen on other sentences, from
`en_gum:train`, `en_craft:train`, `ja_keyaki` and `is_greynir`. Lengths are in words, without
punctuation."""
HEADER = ["", "sentences", "no shortcut", "in parts", "default", "change"]
SETTINGS = Shortcuts(), replace(SHORTCUTS, longest_for_all=None), SHORTCUTS


def parses(model: PhrasesModel, trees: gm.Corpus) -> list[gm.Corpus]:
    text = gm.read([list(sentence.words) for sentence in trees])
    return [replace(model, shortcuts=shortcuts).parse(text) for shortcuts in SETTINGS]


def f1(trees: gm.Corpus, parsed: gm.Corpus, chosen: np.ndarray | slice) -> float:
    return parseval(trees[chosen], parsed[chosen]).kim_sentence_f1


def rows_for(
    name: str, model: PhrasesModel, trees: gm.Corpus, bands: dict[str, range]
) -> list[list[object]]:
    found = before, _, after = parses(model, trees)
    changes = np.zeros(len(trees))
    for s in np.flatnonzero(before.brackets != after.brackets):
        one = slice(s, s + 1)
        changes[s] = f1(trees, after, one) - f1(trees, before, one)
    rows: list[list[object]] = []
    for band, lengths in bands.items():
        chosen = np.flatnonzero(np.isin(trees.lengths, lengths))
        scores = [f1(trees, parsed, chosen) for parsed in found]
        error = changes[chosen].std(ddof=1) / np.sqrt(len(chosen))
        change = f"{scores[-1] - scores[0]:+.2f} ± {error:.2f}"
        rows.append([f"{name}, {band}", len(chosen), *scores, change])
    return rows


def unpunctuated(trees: gm.Corpus) -> gm.Corpus:
    keeps = np.split(~trees.punctuation, trees.offsets[1:-1])
    bare = [without(s.tree, keep.tolist()) for s, keep in zip(trees, keeps, strict=True)]
    return with_trees(gm.read([list(tree.words) for tree in bare]), bare)


def trained_on(name: str) -> PhrasesModel:
    model = gm.induce(plain(name), recipe="phrases", progress=False)
    assert isinstance(model, PhrasesModel)
    return model


def main() -> None:
    logging.getLogger("gramind").setLevel(logging.ERROR)
    common = {"all": range(1001), "26 to 60": range(26, 61)}
    over_60 = {"over 60": range(61, 1001)}
    rows = rows_for("Penn sample", trained_on("Penn sample"), gold("Penn sample"), common | over_60)
    model = trained_on("CRAFT dev")
    craft = gold("en_craft:test")
    longest = {"61 to 80": range(61, 81), "over 80": range(81, 1001)}
    rows += rows_for("CRAFT test", model, craft, common | longest)
    bare = unpunctuated(craft[craft.lengths > 60])
    rows += rows_for("CRAFT test with no punctuation", model, bare, over_60)
    report("phrases_shortcuts", "Shortcuts on long sentences", METHOD, HEADER, rows)


if __name__ == "__main__":
    main()
