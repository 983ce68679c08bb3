"""What relations and confidence add to the time of the command parse. Needs Linux."""

import os
import tempfile
from dataclasses import fields
from pathlib import Path

import gramind as gm
from benchmarks.common import report
from benchmarks.processes import cost_of
from gramind.priors.model import GuidedModel

METHOD = """Whole commands on copies of EWT train as CoNLL-U, with start-up, reading and writing; the
better of two, taken in turns, once the code is compiled. With confidence there is one run. Both
models are the same default one, with its labeller and without. The model of words reads the same
files, and guesses its own tags. Memory is the peak resident size, in MB."""
JOBS = {
    "tags, two copies, one thread": ("upos", "two.conllu --threads 1"),
    "tags, ten copies, one thread": ("upos", "ten.conllu --threads 1"),
    "tags, ten copies, two threads": ("upos", "ten.conllu --threads 2"),
    "words, two copies, one thread": ("word", "two.conllu --threads 1"),
}


def write_inputs() -> None:
    corpus = gm.read("en_ewt:train")
    corpus.write("one.conllu")
    for name, copies in ("two", 2), ("ten", 10):
        Path(f"{name}.conllu").write_bytes(copies * Path("one.conllu").read_bytes())
    for tokens in "upos", "word":
        model = gm.induce(corpus, tokens=tokens, progress=False)
        model.save(f"{tokens}-labelled")
        parts = {part.name: getattr(model, part.name) for part in fields(GuidedModel)}
        GuidedModel(**parts).save(f"{tokens}-plain")
        cost_of(f"parse {tokens}-labelled one.conllu --confidence -o out".split())  # to compile


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        write_inputs()
        for name, (tokens, arguments) in JOBS.items():
            models = f"{tokens}-plain", f"{tokens}-labelled"
            lines = [f"parse {model} {arguments} -o out" for model in models]
            rounds = [[cost_of(line.split()) for line in lines] for _ in range(2)]
            plain, labelled = map(min, zip(*rounds, strict=True))
            confident = cost_of([*lines[1].split(), "--confidence"])
            added = 100 * (labelled.seconds / plain.seconds - 1)
            times = [plain.seconds, labelled.seconds, added, confident.seconds]
            rows.append([name, *times, plain.megabytes, labelled.megabytes])
    header = ["command", "no labels, s", "labels, s", "added, %", "with confidence, s"]
    header += ["no labels, MB", "labels, MB"]
    report("labels_speed", "The cost of labels", METHOD, header, rows)


if __name__ == "__main__":
    main()
