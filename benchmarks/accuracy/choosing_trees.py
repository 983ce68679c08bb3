"""Whether the least certain sentences teach `auto` more than random ones, word for word."""

import logging

import numpy as np

import gramind as gm
from benchmarks.accuracy.few_trees import SETTINGS, stranger
from benchmarks.accuracy.few_trees_data import attachment_scores
from benchmarks.common import report
from gramind.auto.choosing import certainties
from gramind.data.writing import to_conllu
from gramind.kernel.sentences import Ints

LANGUAGES = {
    "cs_fictree": "Czech",
    "lv_lvtb": "Latvian",
    "hyw_armtdp": "Western Armenian",
    "fa_seraji": "Persian",
}
DRAWS = range(8)
TEST_WORDS = 2500
POOL_WORDS = 6000
FIRST_WORDS = 300
MORE_WORDS = 900
METHOD = f"""Dev sets of {", ".join(LANGUAGES.values())}, with weights fitted without their family. Each
of eight draws sets {TEST_WORDS:,} words aside for scoring, and learns from random trees of
{FIRST_WORDS} words. It then adds trees of at most {MORE_WORDS} words from a pool of up to
{POOL_WORDS:,}: at random, or those whose words have the lowest mean HeadProb. The figures are LAS, and
the standard error is that of the gain over the 32 runs."""


def within(text: gm.Corpus, order: Ints, words: int) -> tuple[Ints, Ints]:
    """The first sentences of `order` that fit into a number of words, and the others."""
    taken = int(np.searchsorted(text.lengths[order].cumsum(), words, side="right"))
    return order[:taken], order[taken:]


def shown(corpus: gm.Corpus, given: str) -> gm.Corpus:
    return corpus if given == "tags" else gm.read([sentence.words for sentence in corpus])


def one_draw(name: str, given: str, draw: int) -> list[float]:
    """LAS after a random choice, and after a choice of the least certain sentences."""
    text = gm.read(f"{name}:dev")
    text = text[text.lengths > 0]
    test, rest = within(text, np.random.default_rng(draw).permutation(len(text)), TEST_WORDS)
    first, rest = within(text, rest, FIRST_WORDS)
    pool, _ = within(text, rest, POOL_WORDS)
    raw = text[np.concatenate([first, pool])]
    model = stranger(name, raw, text[first], given)
    draft = model.parse(shown(text[pool], given), confidence=True, threads=1)
    certainty = certainties(draft)
    found = []
    for order in pool, pool[np.argsort(certainty, kind="stable")]:
        trees = text[np.concatenate([first, within(text, order, MORE_WORDS)[0]])]
        parsed = stranger(name, raw, trees, given).parse(shown(text[test], given), threads=1)
        found.append(attachment_scores(text[test], "".join(to_conllu(parsed)))[1])
    return found


def main() -> None:
    logging.getLogger("gramind").setLevel(logging.ERROR)
    rows: list[list[object]] = []
    for given in SETTINGS:
        runs = np.array([one_draw(name, given, draw) for name in LANGUAGES for draw in DRAWS])
        gains = runs[:, 1] - runs[:, 0]
        error = gains.std(ddof=1) / np.sqrt(len(gains))
        wins = f"{(gains > 0).sum()} of {len(gains)}"
        rows.append([given, *runs.mean(axis=0).tolist(), float(gains.mean()), float(error), wins])
    header = ["given", "random", "least certain", "gain", "standard error", "runs that gain"]
    report("choosing_trees", "Which sentences to annotate", METHOD, header, rows)


if __name__ == "__main__":
    main()
