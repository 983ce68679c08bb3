"""Held-out perplexity against the size of the training text, and common nouns against nonsense.

    python -m benchmarks.accuracy.perplexity

Without its model of spelling, a model scores as those of gramind 0.2 do, and as its grammar alone
does in training: an unseen word gets the probability of its whole class.
"""

import logging
import random
import string
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import gramind as gm
from benchmarks.common import report
from gramind.data.errors import log
from gramind.models.perplexity import tally_of
from gramind.models.unseen import spelled

SIZES = 500, 2000, 8000  # sentences
LONGEST = 20  # words in a test sentence, so that the PCFGs are quick
RECIPES: dict[str, dict[str, Any]] = {
    "auto": {},
    "phrases": {"recipe": "phrases", "grammars": 1},
    "words": {"recipe": "words"},
    "heads": {"recipe": "heads"},
    "em": {"recipe": "em", "iterations": 10, "max_length": 20},
    "em --alpha 0.25": {"recipe": "em", "iterations": 10, "max_length": 20, "alpha": 0.25},
    "pcfg": {"recipe": "pcfg", "iterations": 20},
}
COMMON = 10  # uses as a noun in EWT train
PERPLEXITY = f"""Each recipe learns from the words of the first sentences of EWT train, shuffled
once, without tags or trees, from one start. Settings are the defaults, but for one grammar in
phrases, 10 iterations on up to 20 words in em, and 20 iterations in pcfg. The test text is the
sentences of EWT test with 1 to {LONGEST} words. Perplexity is per word or end of sentence, without
punctuation. The column for 0.2 is the same model without its model of spelling, which is how that
release scores; it is no true perplexity. Recipes differ in whether they fold capitals, so compare
within a recipe."""
NOUNS = f"""The same models and test sentences. In each sentence that has one, a random noun in small
letters that EWT train uses at least {COMMON} times is replaced by a nonsense word of the same length,
which is not in EWT train: random letters, or consonants and vowels in turn. The figure is how often
the sentence with the noun scores strictly higher."""

Rows = list[list[str]]


def random_letters(size: int, chance: random.Random) -> str:
    return "".join(chance.choices(string.ascii_lowercase, k=size))


def pronounceable(size: int, chance: random.Random) -> str:
    return "".join(chance.choice("aeiou" if k % 2 else "bcdfglmnprstv") for k in range(size))


def minimal_pairs(
    train: gm.Corpus, test: gm.Corpus, invent: Callable[[int, random.Random], str]
) -> tuple[Rows, Rows]:
    """Sentences with a common noun, and the same with nonsense in its place."""
    chance = random.Random(0)
    uses = Counter(train.words[train.upos.equals("NOUN")].tolist())
    common = {word for word, n in uses.items() if n >= COMMON and word.isalpha() and word.islower()}
    real = {word.lower() for word in train.words.names}
    originals = []
    changed = []
    for sentence in test:
        words = list(sentence.words)
        places = [k for k, tag in enumerate(sentence.tags) if tag == "NOUN" and words[k] in common]
        if not places:
            continue
        place = chance.choice(places)
        nonsense = words[place]
        while nonsense in real:
            nonsense = invent(len(words[place]), chance)
        originals.append(words)
        changed.append([*words[:place], nonsense, *words[place + 1 :]])
    return originals, changed


def untagged(corpus: gm.Corpus) -> gm.Corpus:
    return gm.read([list(sentence.words) for sentence in corpus])


def models(train: gm.Corpus) -> Iterator[tuple[str, int, gm.Model]]:
    order = np.random.default_rng(0).permutation(len(train))
    for name, options in RECIPES.items():
        for size in SIZES:
            text = untagged(train[order[:size]])
            yield name, size, gm.induce(text, progress=False, threads=1, **options)


def perplexities(model: gm.Model, text: gm.Corpus) -> list[float]:
    """The percentage of unseen words, and the perplexity with the spelling and without."""
    _, tally = model._scored(text, 1)
    unpaid = tally_of(model._scores(text, 1), spelled(model, text))
    if tally.left_out:
        raise RuntimeError("a test sentence has no probability")
    return [100 * tally.unseen / tally.words, tally.perplexity, unpaid.perplexity]


def wins(model: gm.Model, originals: Rows, changed: Rows) -> list[float]:
    """The percentage of pairs that the noun wins, with the spelling and without."""
    paid = model.score(originals, threads=1) > model.score(changed, threads=1)
    unpaid = model._scores(originals, 1) > model._scores(changed, 1)
    return [100 * float(paid.mean()), 100 * float(unpaid.mean())]


def main() -> None:
    log.setLevel(logging.ERROR)
    train = gm.read("en_ewt:train")
    test = gm.read("en_ewt:test")
    test = test[(test.lengths >= 1) & (test.lengths <= LONGEST)]
    text = untagged(test)
    pairs = [minimal_pairs(train, test, invent) for invent in (random_letters, pronounceable)]
    curves = []
    contests = []
    for name, size, model in models(train):
        curves.append([name, size, *perplexities(model, text)])
        contests.append([name, size, *wins(model, *pairs[0]), *wins(model, *pairs[1])])
    header = ["recipe", "sentences", "unseen words, %", "perplexity", "as 0.2 scores"]
    report("perplexity", "Held-out perplexity on EWT", PERPLEXITY, header, curves)
    header = ["recipe", "sentences", "random letters", "as 0.2 scores"]
    header += ["pronounceable", "as 0.2 scores them"]
    title = f"How often a common noun beats nonsense, in percent of {len(pairs[0][0]):,} pairs"
    report("perplexity_nouns", title, NOUNS, header, contests)


if __name__ == "__main__":
    main()
