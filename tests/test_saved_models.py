"""Files that a release wrote. Every later release must open them, and they are never rewritten."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import gramind as gm

FOLDER = Path(__file__).parent / "models"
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
