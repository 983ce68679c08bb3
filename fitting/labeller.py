"""Fit the labeller of relations, the second opinion, and the map that calibrates it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fitting.drafts import Draft, all_drafts
from fitting.languages import GENUS, files_of
from fitting.second_opinion import chances_in, fitted_opinion
from gramind.annotation.calibration import calibrated, calibration_cues
from gramind.annotation.features import STARTS, feature_rows
from gramind.annotation.labeller import HIDDEN, SHAPES
from gramind.annotation.network import Network
from gramind.annotation.relations import RELATIONS
from gramind.data.corpus import offsets_of
from gramind.data.errors import log
from gramind.data.punctuation import parents_of
from gramind.kernel.sentences import Floats, Ints
from gramind.priors.knowledge import Knowledge

TRUE_TREES = 0.3  # the weight of an arc of a true tree, where a right arc of a draft has 1
WRONG_ARCS = 0.1  # likewise of a wrong arc of a draft, whose word should still get its label
STEPS = 4000
BATCH = 512
RATE = 1e-2
DROPOUT = 0.2
DECAY = 0.3


class Examples(NamedTuple):
    """Arcs to learn from."""

    rows: Ints  # [arc, feature]
    numbers: Any  # [arc, input]: those of the dependent, of its head and of the language
    labels: Ints
    weights: Floats


def sources() -> list[str]:
    """The data sets that the fit reads."""
    return [label for name in GENUS for label in files_of(name)]


def _examples_in(draft: Draft, heads: Ints, weights: Floats) -> Examples:
    text = draft.text
    parents = parents_of(heads, offsets_of(text.lengths))
    usable = (heads > 0) & (draft.true_heads > 0) & (draft.true_labels >= 0)
    inputs = np.hstack([text.tags, text.habits])[text.symbols]
    order = np.tile(text.order, (len(heads), 1))
    return Examples(
        rows=feature_rows(text, heads)[usable].astype(np.int16),
        numbers=np.hstack([inputs, inputs[parents], order])[usable].astype(np.float16),
        labels=draft.true_labels[usable],
        weights=weights[usable] * draft.weight / len(heads) ** 0.5,
    )


def examples_in(draft: Draft) -> Iterator[Examples]:
    """The arcs of a draft, and those of its true trees."""
    yield _examples_in(draft, draft.heads, np.where(draft.heads == draft.true_heads, 1, WRONG_ARCS))
    yield _examples_in(draft, draft.true_heads, np.full(len(draft.heads), TRUE_TREES))


def _slopes(weights: Sequence[Any], answers: Any, numbers: Any, labels: Ints) -> list[Any]:
    """The gradient of the mean cross-entropy of a batch."""
    of_answers, of_numbers, output, bias = weights
    hidden = np.maximum(answers @ of_answers + numbers @ of_numbers, 0)
    scores = hidden @ output + bias
    errors = np.exp(scores - scores.max(axis=1, keepdims=True))
    errors /= errors.sum(axis=1, keepdims=True)
    errors[np.arange(len(labels)), labels] -= 1
    errors /= len(labels)
    back = errors @ output.T * (hidden > 0)
    return [answers.T @ back, numbers.T @ back, hidden.T @ errors, errors.sum(axis=0)]


def _some_answers(rows: Ints, rng: np.random.Generator) -> Any:
    """A sparse matrix [arc, row] of a batch's features, each of which may be dropped."""
    kept = (rng.random(rows.size, np.float32) > DROPOUT) / np.float32(1 - DROPOUT)
    starts = np.arange(len(rows) + 1) * rows.shape[1]
    return sparse.csr_array((kept, rows.ravel(), starts), shape=(len(rows), STARTS[-1]))


def fitted_network(drafts: Sequence[Draft]) -> dict[str, np.ndarray]:
    """Adam on the cross-entropy, with dropout and decay, so that it suits other languages too."""
    parts = [examples for draft in drafts for examples in examples_in(draft)]
    arcs = Examples(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
    rng = np.random.default_rng(0)
    shapes = SHAPES["features"], (arcs.numbers.shape[1], HIDDEN), SHAPES["output"], len(RELATIONS)
    weights = [0.05 * rng.standard_normal(shape, np.float32) for shape in shapes]
    speeds = [np.zeros_like(part) for part in weights]
    squares = [np.zeros_like(part) for part in weights]
    batches = rng.choice(len(arcs.labels), (STEPS, BATCH), p=arcs.weights / arcs.weights.sum())
    for step, batch in enumerate(batches):
        answers = _some_answers(arcs.rows[batch], rng)
        numbers = arcs.numbers[batch].astype(np.float32)
        slopes = _slopes(weights, answers, numbers, arcs.labels[batch])
        rate = RATE * (1 - step / STEPS)
        for part, slope, speed, square in zip(weights, slopes, speeds, squares, strict=True):
            speed += 0.1 * (slope - speed)
            square += 0.01 * (slope**2 - square)
            size = np.sqrt(square / (1 - 0.99 ** (step + 1))) + 1e-6
            part -= rate * (speed / size + DECAY * part)

    features, of_numbers, output, bias = weights
    inputs = SHAPES["own"][0]
    own, head, order = np.split(of_numbers, [inputs, 2 * inputs])
    found = {"features": features, "own": own, "head": head, "order": order}
    return found | {"output": output, "bias": bias}


def fitted_calibration(drafts: Sequence[Draft], opinion: Network) -> Floats:
    """The logistic regression of an arc's being right on its cues, by Newton's method."""
    probabilities = np.concatenate([chances_in(draft, opinion) for draft in drafts])
    right = np.concatenate([draft.heads == draft.true_heads for draft in drafts])
    shares = np.concatenate([np.full(len(d.heads), d.weight / len(d.heads)) for d in drafts])
    cues = calibration_cues(probabilities)
    weights = np.zeros(cues.shape[1])
    for _ in range(10):
        chances = calibrated(probabilities, weights)
        slope = cues.T @ (shares * (right - chances))
        curvature = cues.T * (shares * chances * (1 - chances)) @ cues
        weights += np.linalg.solve(curvature, slope)
    return weights


def fitted_labeller(drafts: Sequence[Draft]) -> dict[str, np.ndarray]:
    """The networks, and one map for given tags and one for guessed ones, from real languages."""
    real = [draft for draft in drafts if draft.kind == "real"]
    opinion = fitted_opinion(drafts)
    with_tags = fitted_calibration([draft for draft in real if not draft.guessed], opinion)
    with_guesses = fitted_calibration([draft for draft in real if draft.guessed], opinion)
    weights = fitted_network(drafts) | {"calibration": np.array([with_tags, with_guesses])}
    halved = {name: array.astype(np.float16) for name, array in weights.items()}
    return halved | opinion.arrays("opinion")


def fit(knowledge: Knowledge, fold: int | None = None) -> Knowledge:
    """`knowledge` with a labeller that is fitted afresh, to the languages outside `fold`."""
    log.info("labeller: parsing the treebanks")
    drafts = all_drafts(knowledge, fold)
    log.info(f"labeller: fitting to {len(drafts)} texts")
    return replace(knowledge, labeller=fitted_labeller(drafts))
