"""What it costs in F1 that `phrases` parses a long sentence in parts."""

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

METHOD = """Kim et al.'s sentence F1 of one model, which parses each sentence whole, or in parts of
at most 60 words as it does by default. One model learns from the words of the Penn sample, and
parses them; another learns from those of CRAFT dev, and parses CRAFT test. Both have the defaults
and seed 0. The limit and the places of the cuts were chosen on other sentences: `en_gum:train`,
`en_craft:train` and `ja_keyaki`. Lengths do not count punctuation. The change is given with its
standard error over the sentences."""
HEADER = ["", "sentences", "whole", "in parts", "change"]


def each_f1(model: PhrasesModel, trees: gm.Corpus) -> np.ndarray:
    parsed = model.parse([list(sentence.words) for sentence in trees])
    ones = [slice(s, s + 1) for s in range(len(trees))]
    return np.array([parseval(trees[one], parsed[one]).kim_sentence_f1 for one in ones])


def row(title: str, model: PhrasesModel, trees: gm.Corpus) -> list[object]:
    whole = each_f1(replace(model, shortcuts=Shortcuts()), trees)
    in_parts = each_f1(model, trees)
    changes = in_parts - whole
    error = changes.std(ddof=1) / np.sqrt(len(changes))
    change = f"{changes.mean():+.1f} ± {error:.1f}"
    return [title, len(trees), float(whole.mean()), float(in_parts.mean()), change]


def overall(title: str, model: PhrasesModel, name: str) -> list[object]:
    models = replace(model, shortcuts=Shortcuts()), model
    whole, in_parts = (parseval(gold(name), m.parse(plain(name))).kim_sentence_f1 for m in models)
    return [title, len(gold(name)), whole, in_parts, f"{in_parts - whole:+.2f}"]


def unpunctuated(trees: gm.Corpus) -> gm.Corpus:
    keeps = np.split(~trees.punctuation, trees.offsets[1:-1])
    bare = [without(s.tree, keep.tolist()) for s, keep in zip(trees, keeps, strict=True)]
    return with_trees(gm.read([list(tree.words) for tree in bare]), bare)


def trained_on(name: str) -> PhrasesModel:
    model = gm.induce(plain(name), recipe="phrases", progress=False)
    assert isinstance(model, PhrasesModel) and model.shortcuts == SHORTCUTS
    return model


def main() -> None:
    logging.getLogger("gramind").setLevel(logging.ERROR)
    penn = gold("Penn sample")
    model = trained_on("Penn sample")
    rows = [
        overall("Penn sample, all", model, "Penn sample"),
        row("Penn sample, over 60 words", model, penn[penn.lengths > 60]),
    ]
    craft = gold("en_craft:test")
    lengths = craft.lengths
    model = trained_on("CRAFT dev")
    rows += [
        overall("CRAFT test, all", model, "en_craft:test"),
        row("CRAFT test, 61 to 80 words", model, craft[(lengths > 60) & (lengths <= 80)]),
        row("CRAFT test, over 80 words", model, craft[lengths > 80]),
        row("CRAFT test, over 60, marks removed", model, unpunctuated(craft[lengths > 60])),
    ]
    report("phrases_parts", "Parsing long sentences in parts", METHOD, HEADER, rows)


if __name__ == "__main__":
    main()
