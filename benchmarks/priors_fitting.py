"""What `priors_tags.py` and `priors_words.py` share: dev sets, and fitting a prior to their trees.

Only one of the treebanks, Basque, is verb-final. So three more are made by reordering others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from gramind.data.conll import read_columns
from gramind.data.corpus import Corpus, offsets_of
from gramind.data.punctuation import drop_tokens
from gramind.data.reading import read
from gramind.evaluation.kit import NINE
from gramind.evaluation.scoring import evaluate
from gramind.kernel.dependency import arc_marginals, log_totals
from gramind.kernel.dependency_blocks import Layout
from gramind.kernel.sentences import Floats, Ints, Sentences
from gramind.priors.guided import least_risk
from gramind.priors.model import GuidedModel
from gramind.priors.rules import Rule, batches
from gramind.recipes.config import Config
from gramind.recipes.priors import AUTO, auto

CONTENT = [
    *NINE,
    "cs_fictree",
    "en_childes",
    "cs_fictree-final",
    "sv_lines-final",
    "pt_bosque-glued",
]
FUNCTION = ["wsj_sample", "fr_gsd"]
PENN_DEV = 1000  # the Penn sample has no dev set, so its first sentences serve
FLAT = Layout(1)
DECAY = 5e-5


def _reordered(rows: list[list[str]], head: int, glued: bool) -> list[int]:
    """The words of a subtree in head-final order. Names and coordination stay head-first."""
    places: dict[str, list[int]] = {
        k: [] for k in ("edge", "left", "right", "tight", "small", "late")
    }
    tag = rows[head - 1][3]
    role = rows[head - 1][7].partition(":")[0]
    heads = [int(row[6]) for row in rows]
    for k in (k for k, h in enumerate(heads, 1) if h == head):
        relation = rows[k - 1][7].partition(":")[0]
        leaf = k not in heads
        if glued and leaf and "PronType=Art" in rows[k - 1][5]:
            continue
        if relation in ("case", "aux", "cop", "mark"):
            if glued and leaf:
                rows[head - 1][1] += rows[k - 1][1].lower()
            else:
                places["small"].insert(len(places["small"]) * (relation == "mark"), k)
        elif k < head:
            closing = relation == "punct" and role in ("advcl", "ccomp", "acl")
            places["late" if closing else "edge" if relation in ("cc", "punct") else "left"].append(
                k
            )
        elif relation in ("flat", "fixed") or (
            relation in ("conj", "appos") and tag in ("NOUN", "PROPN")
        ):
            places["tight"].append(k)
        else:
            places[
                "late" if relation in ("conj", "appos", "parataxis", "punct") else "right"
            ].append(k)
    edge, left, right, *after = places.values()
    before = edge + (left + right[::-1] if tag == "VERB" else right[::-1] + left)
    parts = [*before, head, *(k for place in after for k in place)]
    return [word for k in parts for word in ([k] if k == head else _reordered(rows, k, glued))]


def head_final(corpus: Corpus, glued: bool) -> Corpus:
    """A treebank in the order of Japanese; if `glued`, with suffixes and no articles, as in Turkish."""
    lines = []
    for text in corpus.rows:
        rows = [line.split("\t") for line in text.split("\n") if line.partition("\t")[0].isdigit()]
        rows[0][1] = rows[0][1] if rows[0][3] == "PROPN" else rows[0][1].lower()
        order = _reordered(rows, [row[6] for row in rows].index("0") + 1, glued)
        place = {"0": "0"} | {str(k): str(new) for new, k in enumerate(order, 1)}
        for row in (rows[k - 1] for k in order):
            lines.append("\t".join([place[row[0]], *row[1:6], place[row[6]], row[7], "_", "_"]))
        lines.append("")
    return read_columns("\n".join(lines), "head-final")


@cache
def splits(name: str) -> tuple[Corpus, Corpus]:
    """The text to learn from, and the dev set. No test set is opened."""
    source, _, change = name.partition("-")
    if change:
        train, dev = splits(source)
        return head_final(train[:2500], change == "glued"), head_final(dev, change == "glued")
    if name == "wsj_sample":
        return read(name), read(name)[:PENN_DEV]
    if name == "speech":
        dev = read("en_childes:dev")
        return read("childes_speech:adults")[::4], dev[dev.lengths >= 4]
    return read(name), read(f"{name}:dev")


def language_of(name: str) -> str:
    return "en" if name == "speech" else name[:2]


def untrained(name: str, tokens: str | None = None) -> GuidedModel:
    return auto(splits(name)[0], replace(Config.of(AUTO.defaults), tokens=tokens, iterations=0))


def accuracy(name: str, model: GuidedModel) -> float:
    dev = splits(name)[1]
    return float(evaluate(dev, model.parse(dev)).to_dict()["uas"])


def _indicator(heads: Ints, lengths: Ints) -> Floats:
    """A tree as a bias, with 1 for each of its arcs."""
    rows = np.repeat(lengths, lengths)
    own = np.arange(len(rows)) - np.repeat(offsets_of(lengths)[:-1], lengths)
    arcs = np.zeros(rows.sum())
    arcs[offsets_of(rows)[:-1] + np.where(heads > 0, heads - 1, own)] = 1
    return arcs


@dataclass
class Sample:
    """Some dev sentences, as a matrix of arcs by rules, and their true arcs."""

    blank: Sentences
    features: Any
    truth: Floats

    @classmethod
    def of(
        cls, name: str, model: GuidedModel, rules: Sequence[Rule], words: int = 3500
    ) -> "Sample":
        dev = splits(name)[1]
        dev = dev[
            np.random.default_rng(0).permutation(
                np.flatnonzero((dev.lengths > 0) & (dev.lengths <= 40))
            )
        ]
        dev = dev[np.cumsum(dev.lengths) <= words]
        n = dev.lengths
        features = np.zeros((len(rules), (n**2).sum()), np.float32)
        for batch, places in batches(model.guided.language, model.text(dev).sentences):
            for row, rule in zip(features, rules, strict=True):
                row[places] = batch.value(rule._replace(weight=1.0))
        gold = _indicator(drop_tokens(dev.heads, dev.offsets, ~dev.punctuation), n)
        matrices = [
            m.reshape(k, k) for m, k in zip(np.split(gold, np.cumsum(n**2)), n, strict=False)
        ]
        nearest = _indicator(least_risk(matrices), n)  # the nearest tree with no crossing arcs
        return cls(
            Sentences(np.zeros(n.sum()), n), sparse.csr_matrix(features.T).astype(float), nearest
        )

    def marginals(self, bias: Floats) -> Floats:
        return np.concatenate(
            arc_marginals(FLAT, np.zeros(FLAT.size), self.blank, bias=bias, threads=1), axis=None
        )

    def loss(self, weights: Floats, fixed: Floats | float) -> tuple[float, Floats]:
        """Minus the log probability of the true trees for each word, and its gradient."""
        bias = self.features @ weights + fixed
        words = len(self.blank.tokens)
        total = log_totals(FLAT, np.zeros(FLAT.size), self.blank, bias=bias, threads=1).sum()
        return (total - bias @ self.truth) / words, self.features.T @ (
            self.marginals(bias) - self.truth
        ) / words

    def curvature(self, weights: Floats, fixed: Floats | float) -> Floats:
        """The loss's second derivatives, as if each word chose its head alone."""
        rows = np.repeat(self.blank.lengths, self.blank.lengths)
        weighted = self.features.multiply(
            self.marginals(self.features @ weights + fixed)[:, None]
        ).tocsr()
        by_word = sparse.csr_matrix((np.ones(rows.sum()), np.arange(rows.sum()), offsets_of(rows)))
        means = (by_word @ weighted).toarray()
        return np.asarray(((self.features.T @ weighted).toarray() - means.T @ means) / len(rows))


def fit_weights(
    samples: Sequence[Sample], start: Floats, rounds: int, fixed: Sequence[Floats] | None = None
) -> Floats:
    """The weights that make the samples' trees likeliest, on top of a `fixed` bias for each.

    The loss is convex. Each round rescales it by its curvature and takes a few steps of L-BFGS.
    """
    biases: Sequence[Floats | float] = [0.0] * len(samples) if fixed is None else fixed
    pairs = list(zip(samples, biases, strict=True))

    def loss(step: Floats, origin: Floats, axes: Floats) -> tuple[float, Floats]:
        weights = origin + axes @ step
        values, slopes = zip(*(s.loss(weights, b) for s, b in pairs), strict=True)
        slope = np.mean(slopes, axis=0) + 2 * DECAY * weights
        return float(np.mean(values) + DECAY * weights @ weights), axes.T @ slope

    for _ in range(rounds):
        curvature = np.mean([s.curvature(start, b) for s, b in pairs], axis=0)
        axes = np.linalg.inv(np.linalg.cholesky(curvature + 2 * DECAY * np.eye(len(start)))).T
        found = minimize(loss, 0 * start, (start, axes), "L-BFGS-B", True, options={"maxiter": 5})
        start = start + axes @ found.x
    return start


def table_of(rules: Sequence[Rule], weights: Floats) -> str:
    """The rules with these weights, to one decimal place."""
    return "\n".join(
        str(r._replace(weight=round(w, 1) + 0.0))
        for r, w in zip(rules, weights.tolist(), strict=True)
    )
