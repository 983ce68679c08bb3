"""Fit the network that gives a second opinion on each head, to `auto`'s drafts."""

from collections.abc import Iterator, Sequence

import numpy as np

from fitting.drafts import Draft
from gramind.annotation.arc_features import arcs_in
from gramind.annotation.arcs import lessons_of
from gramind.annotation.network import UNITS, Batch, Network, Schedule, trained, with_features
from gramind.annotation.second_opinion import NUMBERS, UNIVERSAL_TEMPLATES, batch_of, reconsidered
from gramind.kernel.sentences import Floats

STEPS = 5000
BATCH_WORDS = 60
SCHEDULE = Schedule(rates=(0.025, 0.02, 0.03), first_squares=(0.1, 1, 1), dropout=0.1)
_LEAST_USES = 10  # in a tenth of the steps, for a feature to get a row


def batches_from(drafts: Sequence[Draft], steps: int) -> Iterator[Batch]:
    """Each batch has a few sentences of one draft. A long draft counts as its length's root."""
    rng = np.random.default_rng(0)
    weights = np.array([draft.weight * len(draft.heads) ** 0.5 for draft in drafts])
    for _ in range(steps):
        draft = drafts[rng.choice(len(drafts), p=weights / weights.sum())]
        order = rng.permutation(len(draft.words.lengths))
        enough = 1 + (np.cumsum(draft.words.lengths[order]) < BATCH_WORDS).sum()
        [lesson] = lessons_of(draft.words, draft.true_heads, [order[:enough]])
        yield batch_of(lesson, draft.marginals, UNIVERSAL_TEMPLATES)


def fitted_opinion(drafts: Sequence[Draft]) -> Network:
    """The same training as in fine-tuning, but from small random weights."""
    rng = np.random.default_rng(0)
    rows = 0.05 * rng.standard_normal((NUMBERS + 1, UNITS), np.float32)
    network = Network(np.zeros(0, np.uint32), rows[:0], rows[1:], rows[:1])
    keys = (batch.inputs.keys for batch in batches_from(drafts, STEPS // 10))
    network = with_features(network, keys, _LEAST_USES)
    network.features[:] = 0.025 * rng.standard_normal(network.features.shape, np.float32)
    return trained(network, batches_from(drafts, STEPS), SCHEDULE)


def chances_in(draft: Draft, opinion: Network) -> Floats:
    """The probability that the second opinion gives to each of the draft's own arcs."""
    probabilities = reconsidered(opinion, draft.words, draft.marginals)
    return probabilities[arcs_in(draft.heads, draft.words.lengths)]
