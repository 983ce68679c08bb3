"""Files that a release wrote. Every later release must open them, and they are never rewritten."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import gramind as gm

FOLDER = Path(__file__).parents[1] / "models"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def test_there_is_a_file_of_each_kind():
    from gramind.loading import _KINDS

    assert {gm.load(FOLDER / name).kind for name in EXPECTED["models"]} == set(_KINDS)


@pytest.mark.parametrize("name", EXPECTED["models"])
def test_a_saved_model_answers_as_it_did(name):
    model = gm.load(FOLDER / name)
    expected = EXPECTED["models"][name]
    assert np.allclose(model.score(EXPECTED["sentences"]), expected["scores"])
    assert [str(s.tree) for s in model.parse(EXPECTED["sentences"])] == expected["trees"]
    assert model.settings == expected["settings"]


@pytest.mark.parametrize("name", ["labelled.gramind", "corrected.gramind"])
def test_a_saved_model_labels_as_it_did(name):
    expected = EXPECTED["models"][name]
    parsed = gm.load(FOLDER / name).parse(EXPECTED["sentences"], confidence=True)
    assert parsed.relations.tolist() == expected["relations"]
    assert np.allclose(parsed.confidence[~parsed.punctuation], expected["confidence"], atol=1e-5)


@pytest.mark.parametrize(
    "name", ["spelling.gramind", "spelling_classes.gramind", "phrases_in_parts.gramind"]
)
def test_a_saved_model_charges_for_spelling_as_it_did(name):
    scores = gm.load(FOLDER / name).score(EXPECTED["unseen"])
    assert np.isfinite(scores).all() and np.allclose(scores, EXPECTED["models"][name]["unseen"])


def test_a_saved_model_parses_a_long_sentence_in_parts_as_it_did():
    [sentence] = gm.load(FOLDER / "phrases_in_parts.gramind").parse(EXPECTED["long"])
    assert str(sentence.tree) == EXPECTED["models"]["phrases_in_parts.gramind"]["long"]


def test_a_saved_checkpoint_resumes(here):
    shutil.copy(FOLDER / "em.checkpoint", "run")
    options = {"recipe": "em", "iterations": 6, "tolerance": 0}
    resumed = gm.induce(EXPECTED["sentences"], **options, checkpoint="run", resume=True)
    assert np.allclose(
        resumed.probabilities, gm.induce(EXPECTED["sentences"], **options).probabilities
    )


def test_an_annealed_checkpoint_of_the_first_release_goes_on_as_it_began(here):
    """The scores are those of that release's unbroken run."""
    shutil.copy(FOLDER / "annealed.checkpoint", "run")
    options = {"recipe": "unambiguity", "method": "stochastic", "minibatch": 2, "max_length": 20}
    resumed = gm.induce(EXPECTED["sentences"], **options, checkpoint="run", resume=True)
    assert np.allclose(resumed.score(EXPECTED["sentences"]), [-6.3222435, -6.2453343, -10.9931234])


def test_a_checkpoint_with_a_lexicon_goes_on_as_it_began(here):
    shutil.copy(FOLDER / "lexicon.checkpoint", "run")
    expected = EXPECTED["lexicon.checkpoint"]
    resumed = gm.induce(EXPECTED["sentences"], **expected["options"], checkpoint="run", resume=True)
    assert np.allclose(resumed.score(EXPECTED["sentences"]), expected["scores"])


PROSE = FOLDER / "prose.txt"
FIRST_RELEASE = json.loads((FOLDER / "prose.json").read_text(encoding="utf-8"))


def test_a_model_splits_prose_as_its_release_did(here):
    gm.load(FOLDER / "prose.gramind").save("again")
    for path in FOLDER / "prose.gramind", "again":
        assert list(map(str, gm.load(path).parse(PROSE))) == FIRST_RELEASE["sentences"]
    assert list(map(str, gm.read(PROSE))) != FIRST_RELEASE["sentences"]
    newer = gm.load(FOLDER / "prose_any_script.gramind")
    assert len(newer.parse(FOLDER.parent / "cases/hindi_danda.txt")) == 5


@pytest.mark.parametrize(
    "name, options", [("prose", {"recipe": "em", "tolerance": 0}), ("auto", {"recipe": "auto"})]
)
def test_a_checkpoint_on_prose_ends_as_the_first_release_would(here, name, options):
    shutil.copy(FOLDER / f"{name}.checkpoint", "run")
    resumed = gm.induce(PROSE, **options, iterations=5, checkpoint="run", resume=True)
    assert np.allclose(resumed.score(PROSE), FIRST_RELEASE[options["recipe"]])
