"""Parsing with the recipe `auto`, from raw text and from tags, beside gramind 0.2.

Needs Linux and git, and `inaugural.zip` from NLTK's data in `$GRAMIND_DATA/nltk`.
"""

import os
import shutil
import tempfile
import zipfile
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import gramind as gm
from benchmarks.common import report
from benchmarks.processes import Cost, cost_of, release_environment

METHOD = """Whole commands, with start-up, reading and writing; the better of two, taken in turns,
once the code is compiled. The speeches are the 138,000 words of the inaugural addresses, as raw
prose. Each version parses them with its own default model of them, and today's also writes
relations. Where both versions use a model of 0.2, the last column counts the lines in which their
outputs differ. Those of EWT are in one sentence with a typeset apostrophe, which 0.2 took for an
unseen word. The longer texts are parsed once. Memory is the peak resident size, in MB."""


class Job(NamedTuple):
    """A file, and the models that parse it in 0.2 and now."""

    source: str
    then: str
    now: str
    threads: int = 1


JOBS = {
    "one sentence": Job("sentence", "old", "new"),
    "the speeches, as 60 files in a zip": Job("speeches.zip", "old", "new"),
    "the speeches, as one file": Job("speeches", "old", "new"),
    "the same, on two threads": Job("speeches", "old", "new", threads=2),
    "the same, with the model of 0.2": Job("speeches", "old", "old"),
    "ten copies of tagged EWT, with a model of 0.2": Job("ten", "tagged", "tagged"),
}
COPIES = 3, 9


def write_inputs(released: dict[str, str]) -> None:
    shutil.copy(Path(os.environ["GRAMIND_DATA"], "nltk", "inaugural.zip"), "speeches.zip")
    with zipfile.ZipFile("speeches.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".txt"))
        speeches = "".join(archive.read(name).decode(errors="ignore") + "\n\n" for name in names)
    Path("speeches").write_text(speeches, encoding="utf-8")
    for copies in COPIES:
        Path(f"copies{copies}").write_text(copies * speeches, encoding="utf-8")
    Path("sentence").write_text("We hold these truths, and we will keep them.\n", encoding="utf-8")
    gm.read("en_ewt:train").write("one.conllu")
    Path("ten").write_bytes(10 * Path("one.conllu").read_bytes())
    cost_of(["train", "speeches", "-o", "old"], released)
    cost_of(["train", "speeches", "-o", "new"])
    cost_of(["train", "one.conllu", "-o", "tagged"], released)


def output_of(model: str, source: str, is_released: bool) -> str:
    return f"{model}-{source}-{'then' if is_released else 'now'}.conllu"


def parsing(model: str, source: str, threads: int, release: dict[str, str] | None = None) -> Cost:
    output = output_of(model, source, bool(release))
    Path(output).unlink(missing_ok=True)
    return cost_of(f"parse {model} {source} --threads {threads} -o {output}".split(), release)


def one_round(released: dict[str, str]) -> list[tuple[Cost, Cost]]:
    """For each job, its cost in 0.2 and now."""
    before: dict[tuple[str, str, int], Cost] = {}
    costs = []
    for job in JOBS.values():
        command = job.then, job.source, job.threads
        if command not in before:
            before[command] = parsing(*command, released)
        costs.append((before[command], parsing(job.now, job.source, job.threads)))
    return costs


def changed_lines(job: Job) -> int | None:
    if job.then != job.now:
        return None
    with (
        open(output_of(job.then, job.source, True), "rb") as then,
        open(output_of(job.now, job.source, False), "rb") as now,
    ):
        return sum(old != new for old, new in zip_longest(then, now))


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    rows: list[list[object]] = []
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        released = release_environment("0.2", Path("released"))
        write_inputs(released)
        rounds = [one_round(released) for _ in range(2)]
        for (name, job), *costs in zip(JOBS.items(), *rounds, strict=True):
            then, now = map(min, zip(*costs, strict=True))
            times = [then.seconds, now.seconds, then.seconds / now.seconds]
            rows.append([name, *times, then.megabytes, now.megabytes, changed_lines(job)])
        for copies in COPIES:
            now = parsing("new", f"copies{copies}", 1)
            name = f"{copies} copies of the speeches"
            rows.append([name, None, now.seconds, None, None, now.megabytes, None])
    header = ["input", "0.2, s", "now, s", "times faster", "0.2, MB", "now, MB", "changed lines"]
    report("auto_parsing_commands", "Parsing with `auto`", METHOD, header, rows)


if __name__ == "__main__":
    main()
