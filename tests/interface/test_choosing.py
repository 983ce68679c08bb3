"""`gramind choose` and `least_certain`: the sentences that are best to correct next."""

from pathlib import Path

import numpy as np
import pytest

import gramind as gm

TEXT = gm.read("synthetic:dev")[:150]
LINES = "".join(f"{sentence}\n" for sentence in TEXT)


@pytest.fixture(scope="module", params=[None, 10], ids=["induced", "corrected"])
def model(request):
    trees = request.param and TEXT[: request.param]
    return gm.induce([sentence.words for sentence in TEXT], trees=trees, progress=False)


def blocks(conllu):
    return conllu.strip("\n").split("\n\n")


def test_they_have_the_lowest_mean_confidence(model):
    draft = model.parse(TEXT, confidence=True)
    parts = np.split(draft.confidence, draft.offsets[1:-1])
    means = {s.words: np.nanmean(part) for s, part in zip(draft, parts, strict=True)}
    chosen = model.least_certain(TEXT, 7)
    assert [sentence.words for sentence in chosen] == sorted(means, key=means.get)[:7]


@pytest.mark.slow
def test_the_command_writes_them_as_parse_does_and_each_once(model, here, cli):
    model.save("m")
    Path("text.txt").write_text(LINES * 100)  # more than one piece
    Path("once.txt").write_text(LINES)
    cli("choose m text.txt -n 7 -o next.conllu --threads 2")
    assert list(gm.read("next.conllu")) == list(model.least_certain("once.txt", 7))
    everything = blocks(cli("parse m once.txt --guess-tags --confidence").stdout)
    assert set(blocks(Path("next.conllu").read_text())) < set(everything)


def test_a_short_text_gives_all_that_it_has(model):
    assert len(model.least_certain([["owls", "hoot"], ["owls", "hoot"], ["hush", "!"]])) == 2


def test_with_the_options_for_records(model, here, cli):
    model.save("m")
    rows = [f'{"AB"[k % 2]},{k},"{sentence}"\n' for k, sentence in enumerate(TEXT)]
    Path("text.csv").write_text("".join(["speaker,age,said\n", *rows]), encoding="utf-16")
    options = "--format table --encoding utf-16 --column said --where speaker=B --keep age"
    found = blocks(cli(f"choose m text.csv -n 3 {options}").stdout)
    assert len(found) == 3 and all("# speaker = B\n" in b and "# age = " in b for b in found)


def test_what_is_refused(model, here, cli):
    model.save("m")
    Path("text.txt").write_text(LINES)
    cli("choose m text.txt -o text.txt", 1)
    assert Path("text.txt").read_text() == LINES
    cli("choose m text.txt -n 0", 2)
    gm.induce(TEXT, recipe="em", iterations=1, progress=False).save("em")
    assert "choose needs a model" in cli("choose em text.txt", 1).stderr
    with pytest.raises(gm.GramindError, match="n must"):
        model.least_certain(TEXT, 0)
