"""What a second thread gives an EM iteration of the DMV, beside gramind 0.2. Needs Linux and git."""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gramind as gm
from benchmarks.common import best_times, report
from benchmarks.processes import ROOT, release_environment

STEPS = 10
METHOD = """EWT train, Penn tags, no punctuation. A time is that of a whole EM iteration, the mean of
ten in a row, and the best of several turns. The larger corpus has four copies, each with the tags
renamed, so that no copy repeats another. Sentences of up to ten words are too little work to be
shared. Two separate runs at once show the gain that the machine's second core allows.
Each version runs in a process of its own, and memory is its peak resident size. The last
column compares the learned weights bit for bit, over both versions and both numbers of threads."""
CORPORA = {"≤10 words": (10, 1), "≤40 words": (40, 1), "≤40 words, four copies": (40, 4)}


class Result(NamedTuple):
    one: float  # milliseconds for an iteration on one thread
    two: float
    both: float  # for two separate runs at once
    megabytes: int
    digests: list[str]  # of the weights that each learns


def write_sentences(corpus: gm.Corpus, limit: int, copies: int) -> None:
    corpus = corpus[(corpus.lengths > 0) & (corpus.lengths <= limit)]
    sentences = gm.Encoder.learn(corpus, tokens="xpos").encode(corpus)
    symbols = sentences.tokens.max() + 1
    tokens = np.concatenate([(sentences.tokens + k) % symbols for k in range(copies)])
    np.savez("sentences", tokens=tokens, lengths=np.tile(sentences.lengths, copies))


def measure() -> Result:
    """Time the gramind that this process has imported."""
    with np.load("sentences.npz") as saved:
        sentences = gm.Sentences(saved["tokens"], saved["lengths"])
    grammar = gm.DMV(sentences.tokens.max() + 1)
    start = gm.harmonic_start(grammar, sentences)

    def train(threads: int) -> np.ndarray:
        run = gm.fit(
            grammar,
            sentences,
            start,
            iterations=STEPS,
            tolerance=0,
            threads=threads,
            progress=False,
        )
        return run.probabilities

    digests = [hashlib.sha256(train(threads).tobytes()).hexdigest() for threads in (1, 2)]
    with ThreadPoolExecutor(2) as pool:
        work = {"one": lambda: train(1), "two": lambda: train(2)}
        times = best_times({**work, "both": lambda: list(pool.map(train, (1, 1)))}, rounds=4)
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    one, two, both = (1000 * seconds / STEPS for seconds in times.values())
    return Result(one, two, both, int(peak) // 1000, digests)


def measured_with(package: str) -> Result:
    """Run `measure` in a new process, with the gramind that is in the folder `package`."""
    code = "import json, benchmarks.speed.dmv_threads as b; print(json.dumps(b.measure()))"
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([package, str(ROOT)])}
    answer = subprocess.check_output([sys.executable, "-c", code], env=environment)
    return Result(*json.loads(answer))


def main() -> None:
    corpus = gm.read("en_ewt:train")
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        released = release_environment("0.2", Path("released"))["PYTHONPATH"]
        for name, (limit, copies) in CORPORA.items():
            write_sentences(corpus, limit, copies)
            then = measured_with(released)
            now = measured_with(str(ROOT))
            is_same = len({*then.digests, *now.digests}) == 1
            times = [now.one, now.two, then.one / then.two, now.one / now.two]
            times.append(2 * now.one / now.both)
            rows.append([name, *times, then.megabytes, now.megabytes, "yes" if is_same else "NO"])
    header = ["", "one thread, ms", "two threads, ms", "gain in 0.2", "gain now"]
    header += ["two separate runs", "0.2, MB", "now, MB", "same weights"]
    report("dmv_threads_speed", "The DMV on two threads", METHOD, header, rows)


if __name__ == "__main__":
    main()
