"""The commands parse, score and eval, beside those of the first release. Needs Linux and git."""

import filecmp
import os
import tempfile
from pathlib import Path

import numpy as np

import gramind as gm
from benchmarks.common import report
from benchmarks.processes import Cost, cost_of, release_environment

METHOD = """Whole commands on EWT train as CoNLL-U, with start-up, reading and writing; the better of
two, taken in turns, once the code is compiled. The model is the first release's default, and both
versions must write the same trees and scores, except in the rows for today's default. Memory is the peak
resident size, in MB."""
JOBS = {
    "parse, one copy, one thread": "parse old one --threads 1 -o out",
    "parse, ten copies, one thread": "parse old ten --threads 1 -o out",
    "parse, ten copies, two threads": "parse old ten --threads 2 -o out",
    "parse, 20 sentences of 300 words": "parse old long --threads 1 -o out",
    "parse, a sentence of 1,000 words": "parse old longest --threads 1 -o out",
    "score, ten copies, one thread": "score old ten --threads 1",
    "eval, ten copies": "eval ten ten",
    "today's default: one copy, one thread": "parse new one --threads 1 -o out",
    "today's default: ten copies, one thread": "parse new ten --threads 1 -o out",
    "today's default: ten copies, two threads": "parse new ten --threads 2 -o out",
}
QUIET = "import os, sys; sys.stdout = open('out', 'w')\n"


def write_inputs(released: dict[str, str]) -> None:
    corpus = gm.read("en_ewt:train")
    corpus.write("one.conllu")
    os.rename("one.conllu", "one")
    Path("ten").write_bytes(10 * Path("one").read_bytes())
    words = ~corpus.punctuation
    tagged = list(zip(corpus.words[words].tolist(), corpus.upos[words].tolist(), strict=True))
    for name, length, sentences in ("long", 300, 20), ("longest", 1000, 1):
        gm.read([tagged[k * length :][:length] for k in range(sentences)]).write("made.conllu")
        os.rename("made.conllu", name)
    cost_of(["train", "one", "-o", "old"], released)
    cost_of(["train", "one", "-o", "new"])


def rows_in(path: str) -> set[tuple[str, ...]]:
    return {tuple(row.split()) for row in Path(path).read_text("utf-8").splitlines()}


def says_the_same(line: str) -> bool:
    """Whether both versions wrote the same. Today's `eval` adds rows for labels and tags."""
    if line.startswith("eval"):
        return rows_in("released.out") <= rows_in("out")
    return filecmp.cmp("out", "released.out", shallow=False)


def one_round(released: dict[str, str]) -> list[tuple[Cost, Cost]]:
    """For each job, its cost in the first release and now."""
    before: dict[str, Cost] = {}
    costs = []
    for line in JOBS.values():
        prelude = "" if "-o" in line.split() else QUIET
        if "new" not in line:
            before[line] = cost_of(line.split(), released, prelude)
            os.rename("out", "released.out")
        costs.append((before[line.replace("new", "old")], cost_of(line.split(), None, prelude)))
        if line.startswith("score"):  # the twelfth digit may round the other way
            assert np.allclose(np.loadtxt("out"), np.loadtxt("released.out"), rtol=1e-10)
        elif "new" not in line:
            assert says_the_same(line), line
    return costs


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        released = release_environment("0.1", Path("released"))
        write_inputs(released)
        rounds = [one_round(released) for _ in range(2)]
        for name, *costs in zip(JOBS, *rounds, strict=True):
            before, now = map(min, zip(*costs, strict=True))
            gain = before.seconds / now.seconds
            rows.append([name, before.seconds, now.seconds, gain, before.megabytes, now.megabytes])
    header = [
        "command",
        "first release, s",
        "now, s",
        "times faster",
        "first release, MB",
        "now, MB",
    ]
    report("parse_commands", "Parsing, scoring and evaluating a file", METHOD, header, rows)


if __name__ == "__main__":
    main()
