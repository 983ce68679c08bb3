"""Have a release write the files that every later one must open, with its own answers to them.

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tools/write_fixtures.py tests/models/0.2

Files that are already there are kept. `tests/released/test_second_release.py` reads them.
"""

import contextlib
import json
import signal
import sys
from pathlib import Path
from typing import Any
from unittest.mock import patch

from typer.testing import CliRunner

import gramind as gm
from gramind.cli import app
from gramind.learning import fit as loop

LEXICON = {"the": "DET", "a": "DET", "and": "CCONJ"}
AUTO = {"recipe": "auto", "iterations": 5, "tolerance": 0}
PHRASES = {"recipe": "phrases", "nonterminals": 3, "preterminals": 5, "grammars": 2, "epochs": 4}
STEPS = {"iterations": 5, "tolerance": 0}
WORDS = {"recipe": "words", "minibatch": 40}

# For each name, the kind of input and the options of `induce`.
RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "auto_tags": ("tags", AUTO),
    "auto_words": ("words", AUTO),
    "auto_unknown_tags": ("unknown_tags", AUTO),
    "auto_lexicon": ("words", AUTO | {"lexicon": LEXICON}),
    "auto_function_heads": ("tags", AUTO | {"heads": "function"}),
    "auto_function_heads_words": ("words", AUTO | {"heads": "function"}),
    "auto_word_order": ("words", AUTO | {"word_order": "SOV,prepositions,adjective-last"}),
    "phrases_words": ("words", PHRASES),
    "phrases_tags": ("tags", PHRASES),
    "phrases_words_em": ("words", PHRASES | {"method": "em"}),
    "phrases_tags_em": ("tags", PHRASES | {"method": "em"}),
    "em": ("tags", STEPS | {"recipe": "em"}),
    "unambiguity": ("tags", STEPS | {"recipe": "unambiguity", "anneal": 3}),
    "heads": ("tags", STEPS | {"recipe": "heads"}),
    "pcfg": ("tags", STEPS | {"recipe": "pcfg", "nonterminals": 2, "preterminals": 3}),
    "curriculum": ("tags", {"recipe": "curriculum", "max_length": 6}),
    "words_batch": ("words", STEPS | {"recipe": "words", "method": "batch"}),
    "words_stochastic": ("words", WORDS | {"method": "stochastic", "epochs": 4}),
    "words_collapsed": ("words", {"recipe": "words", "method": "collapsed", "epochs": 4}),
    "words_streaming": ("words", WORDS | {"method": "streaming"}),
    "words_rounds": ("words", WORDS | {"method": "streaming", "rounds": 2}),
    "auto_typeset": ("typeset", AUTO | {"lexicon": LEXICON | {"’ll": "AUX"}}),
    "phrases_typeset": ("typeset", PHRASES),
    "words_typeset": ("typeset", WORDS | {"method": "streaming"}),
    "auto_unseen": ("unseen", AUTO),
    "phrases_unseen": ("unseen", PHRASES),
    "words_unseen": ("unseen", WORDS | {"method": "streaming"}),
    "bcl": ("tags", {"recipe": "bcl"}),
    "supervised": ("trees", {"recipe": "supervised"}),
}
WITHOUT_CHECKPOINT = {"bcl", "supervised"}
WITH_MODEL = WITHOUT_CHECKPOINT | {
    "auto_tags",
    "auto_words",
    "auto_unknown_tags",
    "auto_lexicon",
    "phrases_words",
    "phrases_tags",
    "heads",
    "pcfg",
    "unambiguity",
    "words_rounds",
    "auto_typeset",
    "words_typeset",
    "auto_unseen",
    "phrases_unseen",
    "words_unseen",
}


def input_file(part: str, kind: str) -> str:
    """The name of the file of `train` or `test` sentences, of one kind of input."""
    suffix = "conllu" if kind == "trees" else "txt"
    return f"{part}_{kind}.{suffix}"


def write_inputs(part: str, corpus: gm.Corpus) -> None:
    """Keep the sentences too, since a later release may generate other ones."""
    lines: dict[str, list[str]] = {"words": [], "tags": [], "unknown_tags": []}
    for sentence in corpus:
        pairs = list(zip(sentence.words, sentence.tags, strict=True))
        lines["words"].append(" ".join(sentence.words))
        lines["tags"].append(" ".join(f"{word}/{tag}" for word, tag in pairs))
        lines["unknown_tags"].append(" ".join(f"{word}/Q{tag[::-1]}" for word, tag in pairs))
    for kind, found in lines.items():
        Path(input_file(part, kind)).write_text("\n".join(found) + "\n", encoding="utf-8")
    corpus[:30].write(input_file(part, "trees"))


def write_typeset(part: str) -> None:
    """The words as raw text with curly apostrophes. In training, other typography is mixed in."""
    lines = Path(input_file(part, "words")).read_text(encoding="utf-8").splitlines()
    typeset = []
    for k, line in enumerate(lines):
        line = line.removesuffix(" .").replace(" ", "’ll ", 1) + "."
        if part == "train" and k % 10 == 0:
            line = line.replace("’ll", "'ll \u200b iʼd ﬁ\u00adnd")
        typeset.append(line)
    Path(input_file(part, "typeset")).write_text("\n".join(typeset) + "\n", encoding="utf-8")


def write_unseen(part: str) -> None:
    """The words, with a rare one in each sentence. Those of the two parts are different."""
    lines = Path(input_file(part, "words")).read_text(encoding="utf-8").splitlines()
    changed = []
    for k, line in enumerate(lines):
        first, second, *rest = line.split()
        rare = [f"{part}{second}", f"{part.title()}{second}", f"{part}{k}"][k % 3]
        changed.append(" ".join([first, rare, *rest]))
    Path(input_file(part, "unseen")).write_text("\n".join(changed) + "\n", encoding="utf-8")


def write_checkpoint(path: str, source: str, options: dict[str, Any]) -> None:
    """Train, and break off in the first step that is saved to the checkpoint."""
    iterate = loop._iterate

    def interrupted(*arguments: Any) -> Any:
        if signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL:  # a checkpoint is listening
            signal.raise_signal(signal.SIGTERM)
        return iterate(*arguments)

    with patch.object(loop, "_iterate", interrupted), contextlib.suppress(KeyboardInterrupt):
        gm.induce(source, **options, checkpoint=path)
        sys.exit(f"{path}: the run was not broken off")


def answers_of(model: gm.Model, source: str) -> dict[str, Any]:
    """The scores, trees and settings that Python gives."""
    return {
        "scores": [round(float(score), 6) for score in model.score(source)],
        "trees": [str(sentence.tree) for sentence in model.parse(source)],
        "settings": json.loads(json.dumps(model.settings)),
    }


def conllu_of(model_file: str, source: str, guess_tags: bool) -> str:
    """What `gramind parse` writes as CoNLL-U."""
    arguments = ["parse", model_file, source, "--to", "conllu"]
    if guess_tags:
        arguments.append("--guess-tags")
    result = CliRunner().invoke(app, arguments)
    if result.exit_code:
        raise RuntimeError(f"{model_file}: {result.exception}")
    return result.stdout


def write_run(name: str, kind: str, options: dict[str, Any]) -> None:
    """Write the files of one run, and what this release expects of them."""
    train = input_file("train", kind)
    test = input_file("test", kind)
    model = gm.induce(train, **options)
    record: dict[str, Any] = {"train": train, "test": test, "options": options}
    record |= answers_of(model, test)
    if name not in WITHOUT_CHECKPOINT:
        write_checkpoint(f"{name}.checkpoint", train, options)
    if name in WITH_MODEL:
        model.save(f"{name}.gramind")
        if options["recipe"] in ("auto", "phrases"):
            record["guess_tags"] = kind != "tags"
            conllu = conllu_of(f"{name}.gramind", test, record["guess_tags"])
            Path(f"{name}.conllu").write_text(conllu, encoding="utf-8")
    Path(f"{name}.json").write_text(json.dumps(record) + "\n", encoding="utf-8")


def main(folder: Path) -> None:
    """Fill `folder` with whatever it lacks."""
    print(f"writing with {gm.__file__}")
    folder.mkdir(exist_ok=True)
    with contextlib.chdir(folder):
        if not Path(input_file("train", "words")).exists():
            write_inputs("train", gm.read("synthetic:dev")[:120])
            write_inputs("test", gm.read("synthetic:test")[:50])
        if not Path(input_file("train", "typeset")).exists():
            write_typeset("train")
            write_typeset("test")
        if not Path(input_file("train", "unseen")).exists():
            write_unseen("train")
            write_unseen("test")
        for name, (kind, options) in RUNS.items():
            if not Path(f"{name}.json").exists():
                write_run(name, kind, options)
                print(name, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
