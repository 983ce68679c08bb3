"""What `auto` makes of the fitted languages, beside their true trees: examples for two networks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fitting.auto import all_samples
from fitting.languages import Sample, corpus_of, fold_of, trees_of, true_order
from gramind.annotation.features import TaggedText
from gramind.annotation.relations import RELATIONS
from gramind.annotation.words import Words
from gramind.auto.labelled import guided_by, tagged_text, words_in
from gramind.data.corpus import Corpus, join
from gramind.data.punctuation import drop_tokens
from gramind.data.reading import read
from gramind.kernel.sentences import Floats, Ints
from gramind.priors.guided import guided_marginals, least_risk
from gramind.priors.knowledge import Knowledge
from gramind.priors.model import view_of
from gramind.recipes.auto_start import untrained_model
from gramind.recipes.config import Config
from gramind.recipes.priors import AUTO, trained

PENN_SOURCE = "en_ewt:dev"
_MORE_WORDS = 2500  # of a real treebank's text, which are parsed besides its held-out sentences
_TEXT_WORDS = 20_000  # that `auto` learns from


@dataclass(frozen=True, eq=False)
class Draft:
    """Some sentences as `auto` parsed them. Most arrays have an entry for each word."""

    name: str  # of the treebank
    kind: str  # of the sample
    weight: float
    guessed: bool  # whether the tags were
    text: TaggedText
    heads: Ints
    words: Words
    marginals: Floats  # of all arcs, end to end
    true_heads: Ints
    true_labels: Ints  # places in `RELATIONS`, or -1 for a relation that is not among them


def _opening(corpus: Corpus, words: int) -> Corpus:
    return corpus[np.cumsum(corpus.lengths) <= words]


def _compact(text: TaggedText) -> TaggedText:
    """The same text, without the symbols that it does not use."""
    used, symbols = np.unique(text.symbols, return_inverse=True)
    tags: Any = text.tags[used].astype(np.float32)
    habits: Any = text.habits[used].astype(np.float32)
    return text._replace(symbols=symbols, tags=tags, habits=habits)


def draft_of(sample: Sample, tokens: str, knowledge: Knowledge) -> Draft:
    """Train `auto` on a sample's tags or words, and parse some of its sentences."""
    settings = Config.of({**AUTO.defaults, "threads": 1, "progress": False, "tokens": tokens})
    blank, text = untrained_model(_opening(sample.text, _TEXT_WORDS), settings, knowledge)
    model = trained(blank, text, settings)
    gold = sample.held["content"]
    if sample.kind == "real":
        gold = join([gold, _opening(sample.text, _MORE_WORDS)])

    view = view_of(model, gold)
    marginals = guided_marginals(*guided_by(model, view), model.probabilities, 1)
    heads = least_risk(marginals, 1)
    words = ~gold.punctuation
    numbers = [RELATIONS.index(name) if name in RELATIONS else -1 for name in gold.relations.names]
    return Draft(
        name=sample.name,
        kind=sample.kind,
        weight=sample.weight,
        guessed=tokens == "word",
        text=_compact(tagged_text(view)),
        heads=heads,
        words=words_in(model, gold, view),
        marginals=np.concatenate(marginals, axis=None),
        true_heads=drop_tokens(gold.heads, gold.offsets, words),
        true_labels=np.array(numbers)[gold.relations.ids[words]],
    )


def drafts_of(sample: Sample, knowledge: Knowledge) -> Iterator[Draft]:
    """A real treebank gives a draft from its tags and one from its words; a copy, from its tags."""
    if sample.kind in ("real", "reordered", "spoken"):
        yield draft_of(sample, "upos", knowledge)
    if sample.kind == "real":
        yield draft_of(sample, "word", knowledge)


def penn_draft(knowledge: Knowledge) -> Draft:
    """English with Penn tags, in which an auxiliary is a verb and `that` is a preposition."""
    trees = trees_of(read(PENN_SOURCE), penn_tags=True)
    corpus = corpus_of(trees, penn_tags=True)
    corpus = corpus[corpus.lengths > 0]
    sample = Sample("en_ewt", "real", 1.0, corpus, {"content": corpus[1::4]}, true_order(trees))
    return replace(draft_of(sample, "xpos", knowledge), kind="Penn tags")


def all_drafts(knowledge: Knowledge, fold: int | None) -> list[Draft]:
    """The drafts of every language outside `fold`, as `auto` makes them with this `knowledge`."""
    samples = [sample for sample in all_samples() if fold_of(sample.name) != fold]
    drafts = [draft for sample in samples for draft in drafts_of(sample, knowledge)]
    if fold_of("en_ewt") != fold:
        drafts.append(penn_draft(knowledge))
    return drafts
