"""Parsing with the recipe `auto`, from raw text and from tags, beside gramind 0.2.

Needs Linux and git, and `inaugural.zip` from NLTK's data in `$GRAMIND_DATA/nltk`.
"""

import filecmp
import os
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import NamedTuple

import gramind as gm
from benchmarks.common import report
from benchmarks.processes import Cost, cost_of, release_environment

METHOD = """Whole commands, with start-up, reading and writing; the better of two, taken in turns,
once the code is compiled. The speeches are the 138,000 words of the inaugural addresses, as raw
prose. Each version parses them with its own default model of them, and today's also writes
relations. A model of 0.2 must give the same file with both versions. Memory is the peak resident
size, in MB."""


class Job(NamedTuple):
    """A file, and the models that parse it in 0.2 (if it is timed there) and now."""

    source: str
    then: str | None
    now: str
    threads: int = 1


JOBS = {
    "one sentence": Job("sentence", "old", "new"),
    "the speeches, as 60 files in a zip": Job("speeches.zip", "old", "new"),
    "the speeches, as one file": Job("speeches", "old", "new"),
    "the same, on two threads": Job("speeches", "old", "new", threads=2),
    "the same, with the model of 0.2": Job("speeches", "old", "old"),
    "two copies of that file": Job("two", None, "new"),
    "six copies of that file": Job("six", None, "new"),
    "ten copies of tagged EWT, with a model of 0.2": Job("ten", "tagged", "tagged"),
}


def write_inputs(released: dict[str, str]) -> None:
    shutil.copy(Path(os.environ["GRAMIND_DATA"], "nltk", "inaugural.zip"), "speeches.zip")
    with zipfile.ZipFile("speeches.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".txt"))
        speeches = "".join(archive.read(name).decode(errors="ignore") + "\n\n" for name in names)
    for name, copies in ("speeches", 1), ("two", 2), ("six", 6):
        Path(name).write_text(copies * speeches, encoding="utf-8")
    Path("sentence").write_text("We hold these truths, and we will keep them.\n", encoding="utf-8")
    gm.read("en_ewt:train").write("one.conllu")
    Path("ten").write_bytes(10 * Path("one.conllu").read_bytes())
    cost_of(["train", "speeches", "-o", "old"], released)
    cost_of(["train", "speeches", "-o", "new"])
    cost_of(["train", "one.conllu", "-o", "tagged"], released)


def parsing(model: str, job: Job, release: dict[str, str] | None = None) -> tuple[Cost, str]:
    """The cost of one command, and the file that it wrote."""
    output = f"{model}-{job.source}-{'then' if release else 'now'}.conllu"
    Path(output).unlink(missing_ok=True)
    line = f"parse {model} {job.source} --threads {job.threads} -o {output}"
    return cost_of(line.split(), release), output


def one_round(released: dict[str, str]) -> list[tuple[Cost | None, Cost]]:
    """For each job, its cost in 0.2 and now."""
    done: dict[Job, tuple[Cost, str]] = {}
    costs: list[tuple[Cost | None, Cost]] = []
    for name, job in JOBS.items():
        now, output = parsing(job.now, job)
        if job.then is None:
            costs.append((None, now))
            continue
        in_release = job._replace(now=job.then)
        if in_release not in done:
            done[in_release] = parsing(job.then, job, released)
        then, expected = done[in_release]
        if job.then == job.now and not filecmp.cmp(output, expected, shallow=False):
            raise RuntimeError(f"{name}: the output is not that of 0.2")
        costs.append((then, now))
    return costs


def row(name: str, *rounds: tuple[Cost | None, Cost]) -> list[object]:
    now = min(cost for _, cost in rounds)
    then = min((cost for cost, _ in rounds if cost), default=None)
    if then is None:
        return [name, None, now.seconds, None, None, now.megabytes]
    gain = then.seconds / now.seconds
    return [name, then.seconds, now.seconds, gain, then.megabytes, now.megabytes]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        released = release_environment("0.2", Path("released"))
        write_inputs(released)
        rounds = [one_round(released) for _ in range(2)]
    rows = [row(name, *costs) for name, *costs in zip(JOBS, *rounds, strict=True)]
    header = ["input", "0.2, s", "now, s", "times faster", "0.2, MB", "now, MB"]
    report("auto_parsing_commands", "Parsing with `auto`", METHOD, header, rows)


if __name__ == "__main__":
    main()
