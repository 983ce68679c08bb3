"""A file that is answered in pieces gives what it would give whole, by the fast route or the plain."""

import json
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import gramind as gm
from gramind.data import conll
from gramind.data.reading import Stream, pieces_of
from gramind.data.rendering import to_lines
from gramind.evaluation.parseval import parseval
from gramind.models import streaming


@pytest.fixture(scope="module")
def model():
    return gm.induce("synthetic:dev", iterations=2)


def text_of(corpus):
    return "".join(f"{line}\n" for line in to_lines(corpus))


def write_large(here, format):
    corpus = gm.read("synthetic:train")
    lines = [str(sentence) for sentence in corpus]
    texts = {
        "conllu": text_of(corpus),
        "text": "".join(line + "\n" * (1 + (k % 7 == 0)) for k, line in enumerate(lines)),
        "brackets": "\n".join(corpus.brackets) + "\n",
    }
    text = texts[format]
    size = 7_000_000 if format == "conllu" else 2_200_000
    (here / "large").write_text(text * (1 + size // len(text)))
    assert len(list(pieces_of(Stream(["large"])))) > 1


@pytest.mark.parametrize(
    "format", ["conllu", pytest.param("text", marks=pytest.mark.slow), "brackets"]
)
def test_parse_and_score_in_pieces(cli, here, model, format):
    write_large(here, format)
    if format != "conllu":
        model = gm.induce("synthetic:dev", iterations=1, tokens="word", recipe="em")
    model.save("model")
    expected = text_of(model.parse("large"))
    for threads in 1, 3:
        assert cli(f"parse model large --threads {threads}").stdout == expected
    lines = cli("score model large").stdout.split("\n")[:-1]
    assert np.allclose([float(line) for line in lines if line], model.score("large"))
    if format == "text":
        blank = [not line for line in (here / "large").read_text().split("\n")[: len(lines)]]
        assert [not line for line in lines] == blank


def test_a_folder_is_numbered_as_one_corpus(cli, here):
    model = gm.induce("synthetic:dev", iterations=1, tokens="word", recipe="em")
    (here / "folder").mkdir()
    for name in "dev", "test":
        (here / f"folder/{name}.mrg").write_text("\n".join(gm.read(f"synthetic:{name}").brackets))
    model.save("model")
    assert cli("parse model folder").stdout == text_of(model.parse("folder"))


def write_small_files(here):
    "A folder of prose, with a file of tokens and a tagged one among the others."
    lines = [str(sentence) for sentence in gm.read("synthetic:dev")]
    (here / "folder").mkdir()
    for k in range(8):
        own = [line.removesuffix(" .").capitalize() + "." for line in lines[20 * k :][:20]]
        (here / f"folder/{k}.txt").write_text(" ".join(own) + "\n")
    (here / "folder/3.txt").write_text("\n".join(lines[:30]) + "\n")
    gm.read("synthetic:test")[:10].write("folder/5.conllu")
    gm.induce("folder/0.txt", iterations=1).save("model")


@pytest.mark.parametrize("flags", ["", "--offsets", "--to table", "--to brackets", "--confidence"])
def test_joining_small_files_changes_nothing(cli, here, monkeypatch, flags):
    write_small_files(here)
    if flags == "--offsets":
        (here / "folder/5.conllu").unlink()
    sizes = [len(piece) for piece in pieces_of(Stream(["folder"]))]
    joined = [len(piece) for piece in streaming._small_files_joined(pieces_of(Stream(["folder"])))]
    assert sum(joined) == sum(sizes) and 2 < len(joined) < len(sizes)
    found = cli(f"parse model folder {flags}").stdout
    monkeypatch.setattr(streaming, "_FULL_PIECE", 0)
    assert found == cli(f"parse model folder {flags}").stdout


def test_small_files_before_a_bad_one_are_still_answered(here):
    write_small_files(here)
    (here / "folder/2.txt").write_text("1\ta\t_\t_\t_\t_\t0\t_\t_\t_\n2\tb\n")
    pieces = streaming._small_files_joined(pieces_of(Stream(["folder"])))
    assert len(next(pieces).files.names) == 2
    with pytest.raises(gm.GramindError, match="2.txt"):
        next(pieces)


def flat(scores):
    if isinstance(scores, dict | list):
        values = scores.values() if isinstance(scores, dict) else scores
        return [x for value in values for x in flat(value)]
    return [scores]


@pytest.mark.parametrize(("flag", "whole"), [("", gm.evaluate), ("--brackets", parseval)])
def test_eval_in_batches(cli, here, model, flag, whole):
    gold = gm.read("synthetic:dev")
    trees = model.parse(gold)
    for name, corpus, cut in ("gold", gold, 30), ("trees", trees, 70):
        (here / name).mkdir()
        corpus[:cut].write(f"{name}/a.conllu")
        corpus[cut:].write(f"{name}/b.conllu")
    found = json.loads(cli(f"eval gold trees --json {flag}").stdout)
    assert flat(found) == pytest.approx(flat(whole(gm.read("gold"), gm.read("trees")).to_dict()))
    trees[71:].write("trees/b.conllu")
    assert "sentence 71 differs" in cli(f"eval gold trees {flag}", 1).stderr
    trees[70:-1].write("trees/b.conllu")
    assert f"sentence {len(gold)} (gold/b" in cli(f"eval gold trees {flag}", 1).stderr


def test_a_fault_late_in_the_input_leaves_the_output_file_as_it_was(cli, here, model):
    write_large(here, "conllu")
    lines = (here / "large").read_text().count("\n")
    with open("large", "a") as file:
        file.write("1\towls\n\n")
    model.save("model")
    (here / "out").write_text("earlier")
    assert f"line {lines + 1}" in cli("parse model large -o out", 1).stderr.replace(",", "")
    assert (here / "out").read_text() == "earlier"


@pytest.mark.slow
def test_a_pipe_is_answered_as_it_comes(command, here):
    gm.induce([["owls", "hoot"], ["mice", "hide"]], recipe="em").save("model")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    line = [*command, "parse", "model", "-", "--format", "text", "--to", "brackets"]
    with subprocess.Popen(line, **pipes) as process:
        for first, second in ("owls", "hoot"), ("mice", "hide"), ("owls", "hide"):
            process.stdin.write(f"{first} {second}\n")
            answer = process.stdout.readline()
            assert first in answer and second in answer
        process.stdin.close()
    assert process.returncode == 0


def odd_conllu(rng):
    """Valid CoNLL-U, with ranges, empty nodes, comments, and words in many scripts."""
    words = ["owl", "#", "_", "10 000", "猫", "é", ".", ",", "a\u2028b", "😀"]
    lines = []
    for _ in range(rng.integers(1, 6)):
        lines += ["# text = a\tb", "# sent_id = 1"][: rng.integers(3)]
        n = rng.integers(1, 13)
        for k in range(1, n + 1):
            if k < n and k % 2 and rng.random() < 0.1:
                lines.append(f"{k}-{k + 1}\tdu" + "\t_" * 8)
            tag = rng.choice(["NOUN", "VERB", "PUNCT", "DET"])
            cells = [k, rng.choice(words), "_", tag, "x", "A=b", k - 1, "dep", "0:dep", "Note=1"]
            lines.append("\t".join(map(str, cells)))
            if rng.random() < 0.03:
                lines.append(f"{k}.1\tgap" + "\t_" * 8)
        lines.append("")
    return "\n".join(lines) + "\n"


@pytest.mark.slow
def test_the_scanner_and_the_splice_agree_with_the_plain_route(cli, here, model, monkeypatch):
    rng = np.random.default_rng(0)
    model.save("model")
    scanned = 0
    for _ in range(60):
        (here / "a.conllu").write_text(odd_conllu(rng), encoding="utf-8")
        (fast,) = pieces_of(Stream(["a.conllu"]))
        scanned += bool(fast._bytes)
        with monkeypatch.context() as patch:
            patch.setattr(conll, "scanned", lambda *_: None)
            plain = gm.read("a.conllu")
        for name in "offsets", "words", "upos", "xpos", "heads", "lines", "rows", "punctuation":
            assert getattr(fast, name).tolist() == getattr(plain, name).tolist()
        expected = text_of(model.parse(replace(plain, _bytes=b"")))
        assert cli("parse model a.conllu").stdout == expected
    assert scanned > 20
