"""The summary for a question: the one stretch of a document that is likeliest to answer it.

Each sentence is scored by how near the question's words stand to it, as in passage retrieval by density
(Tellex et al. 2003), and by whether it has a value of the kind that is asked for. The best one is shown
with its label and its neighbours. No other place is added, since it would read as part of the answer.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from crawler.model import CELL_BREAK, Kind
from crawler.sections import TITLES, Section
from deskrank.analysis.words import fold
from deskrank.present.summaries.sentences import (
    SHORTEST_CLIP,
    WORTH,
    Sentence,
    SentenceSplitter,
    Span,
    clipped,
)
from deskrank.present.summaries.values import LIKELY, Value, Wanted
from deskrank.query.query_term import highlights

# What a word counts for a sentence, by where it stands. In the sentence itself it counts 1.
_IN_TERM = 1.2  # that the sentence defines
_IN_LABEL, _IN_HEADING, _IN_OUTER_HEADING = 0.9, 0.7, 0.3
_IN_PREVIOUS, _IN_NEXT, _IN_SECTION = 0.5, 0.3, 0.2

_NAMING = 0.25  # what is left of a word's weight if it names the document
_ABOUT = 0.7  # a section whose headings have this share of the words' weight is about the question
_ELSEWHERE = 0.3  # what is then left of other sections' scores
_TOTAL = 0.2  # the share of a question for money that "total" stands in for
_VALUE = 1.5  # what a sure value adds to a sentence's score, as a multiple of it
_FLOOR = 0.05  # the score of a sentence with none of the words, as where a section is found by meaning
# How fast a score falls with the section's rank, the sentences that have a word, and the sentence's length:
_RANK_POWER, _SPREAD_POWER, _LENGTH_POWER = 0.5, 0.3, 0.1

# In characters:
_SHORT = 120  # a sentence or stretch with less may need the next passage
_LONGEST_LABEL = 60
_HALF_NEAR = 40  # at this distance from a value, a word counts half


class Question(NamedTuple):
    """A query that reads as a question, as it is put to one document."""

    wanted: Wanted | None = None
    names: str = ""  # what the document is called: its title, and its file's name


class _Candidate(NamedTuple):
    score: float
    sentences: Sequence[Sentence]  # of its section
    at: int
    label: Sentence | None
    values: Sequence[Value]


def answer(
    split: Sequence[tuple[Section, list[Sentence]]],
    splitter: SentenceSplitter,
    question: Question,
    budget: int,
) -> list[Span]:
    """Returns spans in reading order, of at most `budget` characters. The sections come best first."""
    weights = _place_weights([s for _, sentences in split for s in sentences], splitter, question)
    priors = _priors([section for section, _ in split], splitter, weights, question)
    candidates = (
        candidate._replace(score=candidate.score * prior)
        for prior, (section, sentences) in zip(priors, split, strict=True)
        for candidate in _candidates(section, sentences, splitter, weights, question.wanted)
    )
    best = max(candidates, key=lambda candidate: candidate.score)
    spans = sorted(_stretch(best, splitter, weights, budget))
    return spans if _is_labelled(spans, splitter, question) else [s._replace(value=None) for s in spans]


def _is_labelled(spans: list[Span], splitter: SentenceSplitter, question: Question) -> bool:
    """Returns whether more than its form, and the document's name, says that a value is the one asked for."""
    text = " ".join(f"{span.heading} {span.text}" for span in spans)
    if not question.wanted or question.wanted.is_total(text):
        return True
    return bool(splitter.matched_by(text) - splitter.matched_by(question.names))


def _place_weights(sentences: list[Sentence], splitter: SentenceSplitter, question: Question) -> list[float]:
    """Returns how much each word says about the place of the answer, as a share of the whole question.

    A word that names the document has done its work by finding it, and one that is all over it says little.
    """
    counts = Counter(at for sentence in sentences for at in sentence.matched)
    naming = splitter.matched_by(question.names)
    asking = question.wanted.question_words if question.wanted else ()
    whole = sum(word.weight for word in splitter.words) or 1
    return [
        0.0
        if fold(word.text) in asking
        else word.weight / whole * (_NAMING if at in naming else 1) / max(counts[at], 1) ** _SPREAD_POWER
        for at, word in enumerate(splitter.words)
    ]


def _priors(
    sections: list[Section], splitter: SentenceSplitter, weights: list[float], question: Question
) -> list[float]:
    """Returns what each section's scores are multiplied by, which falls with its rank.

    Where a heading names the question's subject, a value under another heading is some other thing's.
    """
    naming = splitter.matched_by(question.names)
    headings = [splitter.matched_by(" ".join(section.headings)) - naming for section in sections]
    is_about = [sum(weights[at] for at in words) > _ABOUT * sum(weights) for words in headings]
    other = _ELSEWHERE if question.wanted and any(is_about) else 1
    return [(1 if about else other) / rank**_RANK_POWER for rank, about in enumerate(is_about, 1)]


def _candidates(
    section: Section,
    sentences: list[Sentence],
    splitter: SentenceSplitter,
    weights: list[float],
    wanted: Wanted | None,
) -> Iterator[_Candidate]:
    heading = splitter.matched_by(" ".join(section.headings[-1:]))
    around = [
        (frozenset(at for sentence in sentences for at in sentence.matched), _IN_SECTION),
        (splitter.matched_by(" ".join(section.headings[:-1])), _IN_OUTER_HEADING),
        (heading, _IN_TERM if sentences[0].kind == Kind.TERM else _IN_HEADING),
    ]
    for at, sentence in enumerate(sentences):
        label, is_title = _label(sentences, at), sentence.kind in TITLES
        places = [*around, (sentence.matched, 1.0)]
        if label and label.kind not in TITLES:
            places.append((label.matched, _IN_LABEL))
        if sentence.kind != Kind.ROW:  # the rows around a row are about other things
            places += [(previous.matched, _IN_PREVIOUS) for previous in sentences[max(at - 1, 0) : at]]
            places += [(following.matched, _IN_NEXT) for following in sentences[at + 1 : at + 2]]
        nearest = {word: share for words, share in sorted(places, key=lambda p: p[1]) for word in words}
        score = _FLOOR + sum(weights[word] * share for word, share in nearest.items())
        values = wanted.values(sentence.span.text, sentence.stop_words) if wanted else []
        values = [value for value in values if value.start or not is_title]  # which is a heading's number
        if wanted and values:
            score += _TOTAL * wanted.is_total(sentence.span.text)
            score *= 1 + _VALUE * max(value.fit for value in values)
        if not is_title:
            score *= WORTH[sentence.kind]
        elif not values:
            score *= WORTH[Kind.HEADING]
        yield _Candidate(score / max(sentence.size, _SHORT) ** _LENGTH_POWER, sentences, at, label, values)


def _label(sentences: Sequence[Sentence], at: int) -> Sentence | None:
    """Returns what tells a sentence's subject: its table's header, the line above figures, or its term."""
    sentence, above = sentences[at], sentences[:at][::-1]
    if not above or sentence.kind in TITLES:
        return None
    if rows := list(takewhile(lambda row: row.kind == sentence.kind == Kind.ROW, above)):
        first = rows[-1].span.text
        has_same_columns = first.count(CELL_BREAK) == sentence.span.text.count(CELL_BREAK)
        if has_same_columns and not any(map(str.isdigit, first)):
            return rows[-1]
    elif _is_figures(sentence) and not _is_figures(line := above[0]):
        is_needed = line.matched or not sentence.matched
        if is_needed and line.size <= _LONGEST_LABEL:
            return line
    return next((s for s in above if s.kind == Kind.TERM or (s.kind == Kind.HEADING and s.matched)), None)


def _is_figures(sentence: Sentence) -> bool:
    return 3 * sum(map(str.isalpha, sentence.stems)) <= len(sentence.stems)


def _stretch(best: _Candidate, splitter: SentenceSplitter, weights: list[float], room: int) -> Iterator[Span]:
    """Yields the answering sentence, its label, and the neighbours that fit, those with new words first."""
    _, sentences, at, label, values = best
    shown = sentences[at].matched
    if label and label.size + 1 + min(sentences[at].size, room * 2 // 3) <= room:
        yield label.span
        shown, room = shown | label.matched, room - label.size - 1
    if room > 2:
        yield _marked(best, splitter, weights, room)
    room -= sentences[at].size + 1
    first = last = at
    while room > 0:
        offered = []
        if last + 1 < len(sentences) and (sentences[last + 1].size <= room or room >= SHORTEST_CLIP):
            is_bare = not values and sum(s.size for s in sentences[first : last + 1]) < _SHORT
            offered += [last + 1] * _leads_to(sentences[last], sentences[last + 1], is_bare=is_bare)
        if first and (previous := sentences[first - 1]) is not label and previous.size <= room:
            offered += [first - 1] * (previous.span.position == sentences[first].span.position)
        if not offered:
            return
        new = {n: sum(weights[word] for word in sentences[n].matched - shown) for n in offered}
        number = max(offered, key=lambda n: (sentences[n].size <= room, new[n]))
        added = sentences[number]
        yield added.span if added.size <= room else clipped(added.span, 0, 0, room)
        first, last = min(first, number), max(last, number)
        shown, room = shown | added.matched, room - added.size - 1


def _leads_to(sentence: Sentence, following: Sentence, *, is_bare: bool) -> bool:
    """Returns whether a stretch goes on to the following sentence. A bare one takes the next prose too."""
    apart = following.span.position - sentence.span.position
    goes_on = is_bare and sentence.kind == Kind.PROSE and following.stands_alone
    return not apart or (apart == 1 and (sentence.span.introduces or goes_on))


def _marked(best: _Candidate, splitter: SentenceSplitter, weights: list[float], room: int) -> Span:
    """Returns the answering sentence with its value marked, and clipped around that if it is too long."""
    sentence = best.sentences[best.at]
    span = sentence.span
    marks = {at: highlights(span.text, [splitter.words[at]], splitter.analyzer) for at in sentence.matched}

    def nearness(part: tuple[int, int]) -> float:
        """Sums the weights of the words near a part of the text. Those before it count more, as labels do."""
        start, end = part
        return _FLOOR + sum(
            weights[at] / (1 + min(gaps) / _HALF_NEAR)
            for at, own in marks.items()
            if (gaps := [max(start - b, 0) if a < end else _HALF_NEAR + 2 * (a - end) for a, b in own])
        )

    if values := _in_named_column(best, splitter) or best.values:
        start, end, fit = max(values, key=lambda value: value.fit * nearness((value.start, value.end)))
        if fit >= LIKELY:
            span = span._replace(value=(span.start + start, span.start + end))
    else:
        start, end = max((mark for own in marks.values() for mark in own), key=nearness, default=(0, 0))
    return span if sentence.size <= room else clipped(span, start, end, room)


def _in_named_column(best: _Candidate, splitter: SentenceSplitter) -> list[Value]:
    """Returns those of a row's values that stand under a heading with one of the question's words."""
    if not best.label or best.label.kind != Kind.ROW:
        return []
    text, headings = best.sentences[best.at].span.text, best.label.span.text.split(CELL_BREAK)
    named = {column for column, heading in enumerate(headings) if splitter.matched_by(heading)}
    return [value for value in best.values if text.count(CELL_BREAK, 0, value.start) in named]
