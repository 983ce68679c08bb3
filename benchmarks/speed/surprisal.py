"""Surprisal beside genlm-grammar's Earley parser, and beside gramind's own `score`. Needs Linux."""

import logging
import os
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np
from genlm.grammar import CFG, Float
from genlm.grammar.parse.earley import EarleyLM

import gramind as gm
from benchmarks.common import best_times, report
from benchmarks.processes import cost_of
from gramind.grammars.notation import Written
from gramind.kernel.sentences import Floats
from gramind.models.pcfg import PCFGModel
from gramind.models.written import model_of

PEER = """A random dense PCFG of 5 nonterminals, 10 preterminals and 46 words, which has 1,600
rules, on 10 of its own sentences of 5 to 20 words. Both start from lists of words, on one thread,
with the grammar already prepared, and their surprisals are checked to agree to 1e-6 nats.
genlm-grammar 0.2.0 is run once; its EarleyLM gives the whole distribution of each next word, and
keeps its chart from one word to the next. `next_word` gives that distribution too, but parses each
prefix afresh."""
SCORE = """Sentences of the Penn sample, on one thread, from a corpus in memory. The treebank
grammars are read off all its trees. The models of `pcfg` and `phrases` have the default sizes, and
are trained briefly on its first 1,000 sentences, since their speed does not depend on how well
they are trained."""
MEMORY = """The whole command `score --per-word` with the dense PCFG of 1,600 rules, on every core,
for copies of one text. Memory is the process's peak resident size."""


def dense_model() -> PCFGModel:
    grammar = gm.dense_pcfg(5, 10, 46)
    words = tuple(f"w{k}" for k in range(46))
    model = model_of(Written(grammar, words, gm.random_start(grammar.rules)))
    assert grammar.rules.size == 1600 and np.isclose(model.finite_mass(), 1)
    return model


def peer_of(model: PCFGModel) -> EarleyLM:
    names = model.grammar.names
    words = model.encoder.symbols
    theirs = CFG(R=Float, S=names[0], V=set(words))
    for (symbol, side), p in zip(model.grammar.productions(), model.probabilities, strict=True):
        theirs.add(float(p), names[symbol], *(words[~x] if x < 0 else names[x] for x in side))
    return EarleyLM(theirs)


def peer_surprisals(peer: EarleyLM, words: Sequence[str]) -> Floats:
    chances = [peer.p_next(tuple(words[:k]))[word] for k, word in enumerate([*words, peer.eos])]
    return np.asarray(-np.log(chances))


def beside_the_peer(model: PCFGModel) -> None:
    drawn = [list(sentence.words) for sentence in model.sample(1000, seed=0)]
    text = [words for words in drawn if 5 <= len(words) <= 20][:10]
    peer = peer_of(model)
    started = time.perf_counter()
    theirs = [peer_surprisals(peer, words) for words in text]
    slow = time.perf_counter() - started
    ours = model.surprisal(text)
    assert np.allclose(np.concatenate(ours), np.concatenate(theirs), rtol=0, atol=1e-6)
    prefixes = [words[:k] for words in text for k in range(len(words) + 1)]
    times = best_times(
        {
            "surprisal": lambda: model.surprisal(text, threads=1),
            "next_word": lambda: [model.next_word(prefix) for prefix in prefixes],
        },
        rounds=3,
    )
    size = sum(map(len, text))
    rows = [
        [name, round(size / fast), round(size / slow), f"{slow / fast:,.0f}×"]
        for name, fast in times.items()
    ]
    header = ["", "gramind", "genlm-grammar", "ratio"]
    report("surprisal_speed", "Surprisal: words a second on one thread", PEER, header, rows)


def beside_score() -> None:
    corpus = gm.read("wsj_trees")
    short = corpus[corpus.lengths <= 10]
    learn = partial(gm.induce, corpus[:1000], tokens="word", progress=False)
    over_words = gm.induce(corpus, recipe="supervised")
    over_tags = gm.induce(corpus, recipe="supervised", tokens="xpos")
    cases = {
        "treebank grammar over words": (over_words, corpus[:100]),
        "the same, up to 10 words": (over_words, short),
        "treebank grammar over tags": (over_tags, corpus[:100]),
        "pcfg": (learn(recipe="pcfg", iterations=2), corpus[:500]),
        "phrases": (learn(recipe="phrases", epochs=1), corpus[:500]),
    }
    rows = []
    for name, (model, text) in cases.items():
        jobs: dict[str, Callable[[], object]] = {
            "score": partial(model.score, text, threads=1),
            "surprisal": partial(model.surprisal, text, threads=1),
        }
        times = best_times(jobs, rounds=3, seconds=0.2)
        sums = [own.sum() for own in model.surprisal(text)]
        assert np.allclose(sums, -model.score(text))
        rates = [round(text.lengths.sum() / seconds) for seconds in times.values()]
        rows.append([name, *rates, f"{times['surprisal'] / times['score']:.1f}×"])
    header = ["", "score", "surprisal", "time taken"]
    title = "Surprisal beside score: words a second on one thread"
    report("surprisal_score_speed", title, SCORE, header, rows)


def memory(model: PCFGModel) -> None:
    drawn = model.sample(10_000, seed=1)
    drawn = drawn[drawn.lengths <= 40]
    text = "".join(" ".join(sentence.words) + "\n" for sentence in drawn)
    rows = []
    home = Path.cwd()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        model.save("model")
        for copies in 80, 160:
            Path("text").write_text(copies * text, encoding="utf-8")
            quietly = "import os; os.dup2(os.open(os.devnull, os.O_WRONLY), 1)\n"
            cost = cost_of("score model text --per-word --format text".split(), prelude=quietly)
            rows.append([copies * int(drawn.lengths.sum()), cost.seconds, f"{cost.megabytes} MB"])
        os.chdir(home)
    header = ["words", "seconds", "memory"]
    report("surprisal_commands", "Surprisal for large files", MEMORY, header, rows)


if __name__ == "__main__":
    logging.getLogger("gramind").setLevel(logging.ERROR)
    dense = dense_model()
    beside_the_peer(dense)
    beside_score()
    memory(dense)
