"""Fit the weights of the priors to dev trees, and check them by leaving each language out."""

from dataclasses import replace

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

from gramind.evaluation.kit import NINE
from gramind.kernel.sentences import Floats
from gramind.priors.rules import Rule, read_rules
from gramind.priors.tables import PRIORS
from gramind.recipes.config import Config
from gramind.recipes.priors import AUTO, trained


def fitted(
    heads: str, names: list[str], words: int
) -> tuple[list[Rule], dict[str, Sample], Floats]:
    rules = [rule for rule in read_rules(PRIORS[heads]) if "guessed" not in rule.conditions]
    samples = {name: Sample.of(name, untrained(name), rules, words) for name in names}
    weights = fit_weights(list(samples.values()), np.zeros(len(rules)), 4)
    met = sum(sample.features.getnnz(axis=0) for sample in samples.values()) > 0
    weights = np.where(
        met, weights, [rule.weight for rule in rules]
    )  # no dev set bears on the rest
    print(f"# {heads}\n{table_of(rules, weights)}\n")
    return rules, samples, weights


def scores(name: str, table: str) -> list[float]:
    """Accuracy on dev with the prior alone, and after learning."""
    model = replace(untrained(name), prior=table)
    train = splits(name)[0]
    learned = trained(model, model.text(train[train.lengths > 0]), Config.of(AUTO.defaults))
    return [accuracy(name, model), accuracy(name, learned)]


def main() -> None:
    fitted("function", FUNCTION, 8000)
    rules, samples, weights = fitted("content", CONTENT, 3500)
    rows = []
    for name in NINE:
        others = [s for other, s in samples.items() if language_of(other) != language_of(name)]
        without = fit_weights(others, weights, 1)
        rows.append(
            [*scores(name, table_of(rules, weights)), *scores(name, table_of(rules, without))]
        )
    report(
        "priors_tags",
        "Directed accuracy of auto on dev sets, with tags",
        """The prior is linguistic knowledge whose weights were chosen on dev trees. For the last two
        columns they were fitted again without any treebank of the row's language. The rules
        themselves were written with all nine dev sets in view.""",
        ["treebank", "prior alone", "with EM", "left out: prior alone", "left out: with EM"],
        [[n, *row] for n, row in zip([*NINE, "mean"], [*rows, np.mean(rows, axis=0)], strict=True)],
    )


if __name__ == "__main__":
    main()
