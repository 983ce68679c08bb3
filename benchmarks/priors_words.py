"""Fit the weights that guess tags, and the priors' corrections; then leave each language out."""

from dataclasses import dataclass, replace

import numpy as np
from common import report
from priors_fitting import (
    CONTENT,
    FUNCTION,
    Sample,
    accuracy,
    fit_weights,
    language_of,
    splits,
    table_of,
    untrained,
)
from scipy.optimize import minimize
from scipy.special import log_softmax

from gramind.evaluation.kit import NINE
from gramind.grammars.rules import tally
from gramind.kernel.sentences import Floats
from gramind.priors.cue_weights import CUES, GUESSED
from gramind.priors.guessing import Evidence, fixed_cues, guessed_language, rounds
from gramind.priors.model import GuidedModel
from gramind.priors.rules import read_rules
from gramind.priors.tables import PRIORS
from gramind.priors.tags import Text
from gramind.recipes.config import Config
from gramind.recipes.priors import AUTO, trained

NAMES = [name.replace("en_childes", "speech") for name in CONTENT]
NEAREST = {"CONJ": "CCONJ", "PART": "SCONJ", "INTJ": "ADV", "SYM": "NUM", "X": "NOUN"}
DECAY = 1e-3


@dataclass
class Plain:
    """The words of a treebank, and how often each entry has each tag in its dev set."""

    name: str
    model: GuidedModel
    text: Text
    evidence: Evidence
    cues: Floats
    tags: Floats

    @classmethod
    def of(cls, name: str) -> "Plain":
        train, dev = (corpus[corpus.lengths > 0] for corpus in splits(name))
        model = untrained(name, "word")
        text = model.text(train)
        tags = np.zeros((len(model.classes), len(GUESSED)))
        if name in NAMES:
            true = [GUESSED.index(NEAREST.get(t, t)) for t in dev.upos[~dev.punctuation].tolist()]
            tally(tags, (model.text(dev).ids, true), 1 / len(true))
        return cls(
            name, model, text, *fixed_cues(text, train.words[~train.punctuation], len(tags)), tags
        )

    def guessing(self, weights: Floats) -> GuidedModel:
        _, shares = rounds(self.evidence, self.cues, weights)[-1]
        return replace(
            self.model, language=guessed_language(self.text, shares, self.evidence.final)
        )


def fit_cues(texts: list[Plain]) -> Floats:
    """Logistic regression on the first and the last round of guessing, which it then changes."""
    weights = np.zeros((len(CUES), len(GUESSED)))
    truth = np.vstack([share * t.tags for t in texts for share in (0.3, 0.7)]) / len(texts)
    seen = truth.any(axis=1)
    truth = truth[seen]

    def loss(flat: Floats, cues: Floats) -> tuple[float, Floats]:
        logs = log_softmax(cues @ flat.reshape(weights.shape), axis=1)
        slope = cues.T @ (np.exp(logs) * truth.sum(axis=1, keepdims=True) - truth)
        return DECAY * flat @ flat - (truth * logs).sum(), slope.ravel() + 2 * DECAY * flat

    for _ in range(3):
        cues = np.vstack([c for t in texts for c, _ in rounds(t.evidence, t.cues, weights)[::2]])
        found = minimize(
            loss, weights.ravel(), (cues[seen],), "L-BFGS-B", True, options={"maxiter": 20}
        )
        weights = found.x.reshape(weights.shape)
    return weights.round(1)


def corrected(heads: str, models: dict[str, GuidedModel]) -> str:
    """A prior whose rules for guessed tags are fitted to the dev trees of these `models`."""
    rules = read_rules(PRIORS[heads])
    free = np.array(["guessed" in r.conditions for r in rules])
    weights = np.array([r.weight for r in rules])
    samples = [Sample.of(name, model, rules, 2500) for name, model in models.items()]
    fixed = [sample.features @ (weights * ~free) for sample in samples]
    samples = [replace(sample, features=sample.features[:, free]) for sample in samples]
    weights[free] = fit_weights(samples, np.zeros(free.sum()), 2, fixed)
    return table_of(rules, weights)


def learned(text: Plain, model: GuidedModel, table: str) -> list[float]:
    model = replace(model, prior=table)
    return [
        accuracy(text.name, m) for m in (model, trained(model, text.text, Config.of(AUTO.defaults)))
    ]


def main() -> None:
    texts = [Plain.of(name) for name in NAMES]
    weights = fit_cues(texts)
    print(f"{'cue':13}", *(f"{tag:>5}" for tag in GUESSED))
    for cue, row in zip(CUES, weights, strict=True):
        print(f"{cue:13}", *(f"{round(10 * w):5}" for w in row))
    without = {
        code: fit_cues([t for t in texts if language_of(t.name) != code])
        for code in sorted({language_of(name) for name in NAMES})
    }
    strangers = {t.name: t.guessing(without[language_of(t.name)]) for t in texts}
    table = corrected("content", strangers)  # for guesses as bad as those in a new language
    print(f"\n# content\n{table}\n\n# function")
    print(corrected("function", {name: Plain.of(name).guessing(weights) for name in FUNCTION}))
    rows = [
        [*learned(t, t.guessing(weights), table), *learned(t, strangers[t.name], table)]
        for t in texts
    ]
    rows.insert(len(NINE), np.mean(rows[: len(NINE)], axis=0).tolist())
    names = [*NINE, "mean of the nine", *NAMES[len(NINE) :]]
    report(
        "priors_words",
        "Directed accuracy of auto on dev sets, without tags",
        """The prior and the cues are linguistic knowledge whose weights were chosen on dev trees. For
        the last two columns the cues' weights were fitted again without the row's language; the
        prior is the same throughout. The last three rows are treebanks reordered to be head-final.""",
        ["treebank", "prior alone", "with EM", "left out: prior alone", "left out: with EM"],
        [[name, *row] for name, row in zip(names, rows, strict=True)],
    )


if __name__ == "__main__":
    main()
