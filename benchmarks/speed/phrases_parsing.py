"""Parsing with the recipe `phrases`, beside gramind 0.2. Needs Linux and git.

The speeches are `inaugural.zip` from NLTK's data, which must be in `$GRAMIND_DATA/nltk`. The first
run trains a model with each version and times 0.2, which takes some minutes. It keeps both in a
folder, which may be given as an argument, so that a later run times only today's code. Delete
`released.json` there to time 0.2 again, or `new` to train today's model again.
"""

import filecmp
import json
import os
import sys
import zipfile
from pathlib import Path

import gramind as gm
from benchmarks.common import report
from benchmarks.phrase_treebanks import gold
from benchmarks.processes import ROOT, Cost, cost_of, release_environment
from gramind.evaluation.parseval import parseval

METHOD = """Whole commands on one thread, once the code is compiled; the better of two, but for 0.2
on the speeches, which is run once. Each version parses with its own default model of the Penn
sample's words, from seed 0. The gain is the ratio of the times after the start-up, which is the
time for one sentence. The model of 0.2 must give the same trees with both versions. Memory is the
peak resident size. F1 is Kim et al.'s sentence F1."""
BY_LENGTH = """The command `parse` on one thread, less its start-up; the better of two. Each text
is the first 30,000 words of the inaugural speeches, cut into sentences of one length. The model is
the default one of the Penn sample's words."""
LENGTHS = 20, 60, 200, 1000
WORDS = 30_000


def write_inputs() -> None:
    lines = [" ".join(sentence.words) + "\n" for sentence in gold("Penn sample")]
    Path("one").write_text(lines[0], encoding="utf-8")
    Path("penn").write_text("".join(lines), encoding="utf-8")
    Path("five").write_text("".join(5 * lines), encoding="utf-8")
    with zipfile.ZipFile(Path(os.environ["GRAMIND_DATA"], "nltk", "inaugural.zip")) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".txt"))
        text = "\n\n".join(archive.read(name).decode("latin-1") for name in names)
    Path("prose").write_text(text, encoding="utf-8")
    speeches = gm.read("prose", format="prose")
    lines = [" ".join(sentence.words) + "\n" for sentence in speeches]
    Path("speeches").write_text("".join(lines), encoding="utf-8")
    for length in LENGTHS:
        write_run_on(speeches, length, f"{length}", punctuation=True)
        write_run_on(speeches, length, f"{length}-bare", punctuation=False)


def write_run_on(corpus: gm.Corpus, length: int, path: str, punctuation: bool) -> None:
    """Write the first words of `corpus` as sentences of `length` words."""
    lines: list[list[str]] = [[] for _ in range(WORDS // length)]
    words = 0
    for token, is_mark in zip(corpus.words.tolist(), corpus.punctuation, strict=True):
        words += not is_mark
        if words > WORDS:
            break
        if not is_mark or (punctuation and token in ",;:.!?"):
            lines[(words - 1) // length].append(token)
    Path(path).write_text("".join(" ".join(line) + "\n" for line in lines), encoding="utf-8")


def parsing(model: str, text: str, release: dict[str, str] | None = None, runs: int = 2) -> Cost:
    """The least cost of parsing a text. The trees are left in a file named after the run."""
    output = f"{model}-{text}-{'then' if release else 'now'}.mrg"
    line = f"parse {model} {text} --format text --threads 1 -o {output}"
    return min(cost_of(line.split(), release) for _ in range(runs))


def released_costs() -> dict[str, Cost]:
    """What gramind 0.2 takes for each text, measured now or by an earlier run."""
    stored = Path("released.json")
    if not stored.exists():
        release = release_environment("0.2", Path("released"))
        train("old", release)
        costs = {text: parsing("old", text, release) for text in ("one", "penn")}
        costs["speeches"] = parsing("old", "speeches", release, runs=1)
        stored.write_text(json.dumps(costs))
    return {text: Cost(*cost) for text, cost in json.loads(stored.read_text()).items()}


def train(model: str, release: dict[str, str] | None = None) -> None:
    if not Path(model).exists():
        cost_of(f"train penn --format text --recipe phrases -o {model}".split(), release)


def f1_of(path: str) -> float:
    return parseval(gold("Penn sample"), gm.read(path)).kim_sentence_f1


def beside_release(before: dict[str, Cost], start_up: Cost) -> list[list[object]]:
    def row(title: str, model: str, text: str) -> list[object]:
        then = before[text]
        now = parsing(model, text)
        gain = (then.seconds - before["one"].seconds) / (now.seconds - start_up.seconds)
        scores: list[float | None] = [None, None]
        if text == "penn":
            scores = [f1_of("old-penn-then.mrg"), f1_of(f"{model}-penn-now.mrg")]
        return [title, then.seconds, now.seconds, gain, then.megabytes, now.megabytes, *scores]

    one = before["one"]
    five = parsing("new", "five", runs=1)
    rows: list[list[object]] = [
        ["one sentence", one.seconds, start_up.seconds, None, one.megabytes, start_up.megabytes],
        row("the Penn sample", "new", "penn"),
        row("the same, with the model of 0.2", "old", "penn"),
        ["five copies of it, once", None, five.seconds, None, None, five.megabytes],
        row("the inaugural speeches", "new", "speeches"),
    ]
    assert filecmp.cmp("old-penn-then.mrg", "old-penn-now.mrg", shallow=False)
    return [cells + [None] * (8 - len(cells)) for cells in rows]


def by_length(start_up: Cost) -> list[list[object]]:
    rows: list[list[object]] = []
    for length in LENGTHS:
        costs = [parsing("new", text) for text in (f"{length}", f"{length}-bare")]
        for_a_word = [1e6 * (cost.seconds - start_up.seconds) / WORDS for cost in costs]
        rows.append([length, *for_a_word, max(cost.megabytes for cost in costs)])
    return rows


def main() -> None:
    folder = Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "phrases_parsing"
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    write_inputs()
    before = released_costs()
    train("new")
    parsing("new", "1000", runs=1)  # compiles whatever is left
    start_up = parsing("new", "one")
    header = ["text", "0.2, s", "now, s", "gain", "0.2, MB", "now, MB", "0.2, F1", "now, F1"]
    report(
        "phrases_parsing_commands",
        "Parsing with `phrases`",
        METHOD,
        header,
        beside_release(before, start_up),
    )
    header = ["words in a sentence", "µs a word", "with no punctuation", "MB"]
    report(
        "phrases_by_length_commands", "The cost of a word", BY_LENGTH, header, by_length(start_up)
    )


if __name__ == "__main__":
    main()
