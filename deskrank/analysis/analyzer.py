"""Text to terms, for both engines, highlights and page graphs alike.

A text is cut into chunks at spaces and plain punctuation, and each distinct chunk is analysed once.
A chunk holds words, and a word parts: `parseHeader` is one word, whose parts are `parse` and `Header`.
Raise `ANALYZER_VERSION` with any change to the terms that a text gives.
"""

import string
from collections.abc import Callable, Iterator, Sequence
from enum import StrEnum
from fnmatch import fnmatchcase
from functools import cache
from itertools import chain, compress
from operator import itemgetter, not_
from typing import NamedTuple, TypeAlias
from unicodedata import normalize
from zlib import crc32

from crawler.patterns import lazy_pattern
from crawler.titles import CLAUSE_BREAK, SENTENCE_END
from deskrank.analysis.languages import (
    STOP_WORDS,
    language_of_word,
    leans_to,
    mark_of,
    rough_sentences,
    stemmer_for,
)
from deskrank.analysis.spellings import closed_up, national_number, plain_spellings, short_names
from deskrank.analysis.words import DIGIT, EMOJI, fold, is_unspaced, parts_of, pattern_for, words_of

_TURKISH_CAPITALS = str.maketrans("İI", "iı")
_WITH_CENTS = lazy_pattern(r"[0-9](?<![0-9.,][0-9])[0-9]*+(?:[.,][0-9]{3})*[.,][0-9]{2}(?![.,]?[0-9])")
_THOUSANDS = lazy_pattern(rb"[.,](?<=[0-9].)(?=[0-9]{3}(?![0-9]))")
_ONLY_NUMBERS = bytes(byte if byte in b"0123456789.," else ord(" ") for byte in range(256))
_NUMBER_SHAPES = bytes.maketrans(b"123456789,", b"000000000.")
_BETWEEN_TERMS = "'"

# Words that an apostrophe, a typographer's hyphen or Persian's half-space joins. Closed up, we'll and I'd
# would be other words.
JOINED_WORDS = lazy_pattern(r"(?<![^\W\d_])[^\W\d_]++(?:['’‘´‐‑\u200c](?!(?i:s|d|ll|re)\b)[^\W\d_]++)+")

CAPITALS = "^"  # marks a word that is written in capitals
DIGIT_GROUP = "&"  # marks the 750 of 2,750, which is no number of its own
MAX_WORD_LENGTH = 200  # characters; longer ones are encoded data, and are indexed by their start

# A dot or an at sign ends a chunk, since the names that they string together are known one by one.
_KEPT = (string.ascii_letters + string.digits + "_&-+#'").encode()
_PUNCTUATION_TO_SPACE = bytes(byte if byte in _KEPT or byte > 127 else ord(" ") for byte in range(256))
# For codes, the marks that may end a sentence stay as dots, and those that part one as commas.
_PUNCTUATION_TO_MARKS = bytes(
    ord(".") if byte in b".!?:|" else ord(",") if byte in b",;()" else _PUNCTUATION_TO_SPACE[byte]
    for byte in range(256)
)
# Passages are analysed as one text, with this between them. No stored text has a zero byte.
_BREAK = "\0"
_BETWEEN_PASSAGES = f"\n\n{_BREAK} "  # The empty line ends a sentence, which may have a language of its own.
_MARK_ENTRIES = {
    "!": ("", "", SENTENCE_END.decode("latin-1"), ""),
    ",": ("", "", CLAUSE_BREAK.decode("latin-1"), ""),
    _BREAK: (_BREAK, "", SENTENCE_END.decode("latin-1"), _BREAK),
}
_MAX_HYPHENS = 3  # nobody closes up a word with more
_CACHED_CHUNKS = 80_000  # about 25 MB in each process
_BYTES_AT_ONCE = 50_000  # Split into chunks, a text takes ten times its size.
_CHARACTERS_PER_NEW_CHUNK = 40  # in a log with an id on each line

# What a chunk adds to a text's stems, forms and codes, and the forms of its compounds alone.
# Every term is followed by a space. Codes are bytes held as Latin-1, so that all four join alike.
_Entry: TypeAlias = tuple[str, str, str, str]
_STEMS, _FORMS, _CODES, _COMPOUNDS = map(itemgetter, range(4))


class Alias(StrEnum):
    """Marks a term that leads from a spelling that people type to the term that a text has.

    An alias lies among an object's forms, as the mark, the spelling, `=` and the term. So one look-up by
    prefix gives a typed word's other spellings, and only those that the index contains.
    """

    UNACCENTED = "="  # from a word without its accents to its stem, where the stemmer needs them
    VARIANT = "~"  # from the stem of another spelling: wifi to wi-fi, color to colour, iphone to iphone13

    def start(self, spelling: str) -> str:
        """Returns how all the aliases of a spelling start."""
        return f"{self}{spelling}="

    def term(self, spelling: str, stems: str) -> str:
        """Returns the alias, followed by a space. `stems` is one term, or several with spaces between."""
        return self.start(spelling) + _BETWEEN_TERMS.join(stems.split()) + " "


MARKS = (CAPITALS, DIGIT_GROUP, *Alias)  # a form that starts with one of these is no word


def target_of(alias: str) -> str:
    """Returns the term that an alias leads to, or several with spaces between."""
    return alias.rpartition("=")[2].replace(_BETWEEN_TERMS, " ")


class Terms(NamedTuple):
    stems: str  # of every word's parts, in order, each followed by a space
    forms: str  # each distinct word as written, folded, with compounds whole; and its aliases and emoji


class PassageTerms(NamedTuple):
    stems: list[str]  # of each passage
    compounds: list[str]  # of each passage
    forms: str  # of them all
    codes: bytes


class Analyzer(dict[str, _Entry]):
    """Analyses text in one language, and is itself the cache of each chunk's entry.

    With `lru_cache` in its place, indexing a manual takes about 5% longer.
    """

    def __init__(self, language: str) -> None:
        self.stop_words = frozenset(map(fold, STOP_WORDS.get(language, ())))
        self._language = language
        self._stem_ascii = stemmer_for(language_of_word("a", language))
        self._ascii_mark = mark_of(language_of_word("a", language))

    def terms(self, text: str) -> Terms:
        entries = self._entries(text)
        return Terms("".join(map(_STEMS, entries)), "".join(set(map(_FORMS, entries))) + _amounts(text))

    def passage_terms(self, texts: Sequence[str], coded: Sequence[int]) -> PassageTerms:
        """Returns the terms of stored passages. `coded` is 1 for those that go into the codes, and else 0."""
        # Their entries stay in memory until the end, so the cache makes room for them first.
        if len(self) + sum(map(len, texts)) // _CHARACTERS_PER_NEW_CHUNK > _CACHED_CHUNKS:
            self.clear()
        plain, prose = (
            _BETWEEN_PASSAGES.join(compress(texts, chosen)) for chosen in (map(not_, coded), coded)
        )
        entries = self._entries(plain, with_breaks=True), self._entries(prose, True, with_breaks=True)

        def in_order(column: Callable[[_Entry], str]) -> list[str]:
            groups = [iter("".join(map(column, group)).split(_BREAK)) for group in entries]
            return list(map(next, map(groups.__getitem__, coded)))

        forms = "".join(set(map(_FORMS, chain(*entries)))) + _amounts(f"{plain} {prose}")
        codes = "".join(map(_CODES, entries[1])).encode("latin-1")
        return PassageTerms(in_order(_STEMS), in_order(_COMPOUNDS), forms, codes)

    def codes(self, text: str) -> bytes:
        """Returns the codes in which mentions are sought: four bytes a part, whose lowest bit is its case.

        Neither "check, constraints" nor `check_constraints` is a phrase. So punctuation has codes too, and a
        name with underscores or humps has only one.
        """
        return "".join(map(_CODES, self._entries(text, with_marks=True))).encode("latin-1")

    def stems(self, text: str) -> str:
        return "".join(map(_STEMS, self._entries(text)))

    def stems_and_forms(self, text: str) -> tuple[str, str]:
        """Returns the text's stems and forms, each between spaces, to be searched as substrings."""
        entries = self._entries(text)
        return " " + "".join(map(_STEMS, entries)), " " + "".join(map(_FORMS, entries))

    def stems_and_compounds(self, text: str) -> tuple[str, str]:
        entries = self._entries(text)
        return "".join(map(_STEMS, entries)), "".join(map(_COMPOUNDS, entries))

    def stem(self, part: str) -> str:
        if part.isascii() and part.islower():
            return self._stem(part[:MAX_WORD_LENGTH], part[:MAX_WORD_LENGTH])
        return self._analyze_part(part)[0].removesuffix(" ")

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        """Returns the start, end and stem of each part. It is slow, so keep the text short."""
        spans = []
        for found in pattern_for(text).finditer(text):
            word, (start, end) = found[0], found.span()
            if word.isalpha() and word[1:].islower():
                spans.append((start, end, self[word][0].removesuffix(" ")))
                continue
            for part in parts_of(word):
                start = max(text.find(part, start, end), start)
                spans.append((start, min(start + len(part), end), self[part][0].removesuffix(" ")))
                start = min(start + len(part), end - 1)
        return spans

    def _entries(self, text: str, with_marks: bool = False, with_breaks: bool = False) -> list[_Entry]:
        if not text:
            return []
        if len(self) > _CACHED_CHUNKS:
            self.clear()
        data = text.encode(errors="replace")
        if b"0.000" in data.translate(_NUMBER_SHAPES):  # A pattern takes far longer to find none.
            data = _THOUSANDS.sub(b"," + DIGIT_GROUP.encode(), data)
        table = _PUNCTUATION_TO_MARKS if with_marks else _PUNCTUATION_TO_SPACE
        data = data.translate(_BREAK.encode() + table[1:] if with_breaks else table)
        if with_marks:
            data = data.replace(b",", b" , ").replace(b". ", b" ! ").replace(b".", b" , ")
        entries, start = list[_Entry](), 0
        while start < len(data):
            end = data.find(b" ", start + _BYTES_AT_ONCE) + 1 or len(data)
            entries += map(self.__getitem__, data[start:end].decode().split())
            start = end
        return entries

    def __missing__(self, chunk: str) -> _Entry:
        """Analyses a new chunk: splits it into words, or a word into parts, and looks each up in turn."""
        is_plain = chunk.isdigit() or (chunk.isalpha() and (chunk[1:].islower() or chunk.isupper()))
        if is_plain and chunk.isascii():
            entry = self._analyze_part(chunk)
        elif chunk in _MARK_ENTRIES:
            entry = _MARK_ENTRIES[chunk]
        elif (words := words_of(chunk)) != [chunk]:
            entry = self[words[0]] if len(words) == 1 else self._analyze_words(words)
            if chunk[0] == DIGIT_GROUP and chunk[1:].isdigit():
                entry = entry[0], chunk + " ", *entry[2:]
            elif chunk[0] == "+" and (national := national_number(chunk)):
                entry = entry[0], entry[1] + self._aliases([national], words[0]), *entry[2:]
            elif "'" in chunk or not chunk.isascii():
                entry = self._with_symbols(chunk, entry)
        elif len(parts := parts_of(chunk)) > 1:
            entry = self._analyze_compound(chunk, parts)
        else:
            entry = self._analyze_part(parts[0])
        self[chunk] = entry
        return entry

    def _analyze_words(self, words: list[str]) -> _Entry:
        columns = zip(*map(self.__getitem__, words), ("", "", "", ""), strict=True)
        stems, forms, codes, compounds = map("".join, columns)
        return stems, forms, codes, compounds

    def _with_symbols(self, chunk: str, entry: _Entry) -> _Entry:
        """Adds to the entry the chunk's emoji, and its spellings without apostrophes."""
        stems, forms, codes, compounds = entry
        emoji = "" if chunk.isascii() else "".join(f"{one} " for one in EMOJI.findall(chunk))
        for joined in JOINED_WORDS.findall(chunk):
            if len(joined) <= MAX_WORD_LENGTH:
                run = self._analyze_words(words_of(joined))[0]
                forms += Alias.VARIANT.term(self.stem(closed_up(joined)), run)
        return stems, forms + emoji, codes, compounds + emoji

    def _analyze_compound(self, word: str, parts: list[str]) -> _Entry:
        entries = list(map(self.__getitem__, parts))
        forms = whole = fold(word) + " " if len(word) <= MAX_WORD_LENGTH and not is_unspaced(word) else ""
        if 0 < whole.count("-") <= _MAX_HYPHENS and not (closed := closed_up(word)).isdecimal():
            forms += Alias.VARIANT.term(self.stem(closed), whole) if closed else ""
        elif whole and word[-1].isdigit():
            forms += self._aliases(short_names(fold(word)), whole)
        elif whole and parts[0].isdigit() and len(parts) > 2 and (unit := word[len(parts[0]) :]).isalpha():
            forms += self._aliases([unit], "".join(map(_STEMS, entries[1:])))  # humps part kWh and mAh
        is_identifier = "_" in word or (word.isascii() and word.isalnum())
        codes = _code(word, fold(word)) if is_identifier else "".join(map(_CODES, entries))
        return "".join(map(_STEMS, entries)), forms, codes, whole

    def _analyze_part(self, part: str) -> _Entry:
        written = part[:MAX_WORD_LENGTH]
        if self._language == "turkish":
            written = written.translate(_TURKISH_CAPITALS)
        form = lower = written.lower()
        if not lower.isascii():
            form, lower = fold(lower) or lower, normalize("NFC", lower)
        stem = self._stem(lower, form)
        stems = stem + " "
        forms = stems if form == stem else form + " "  # one string for both keeps the cache small
        if form in self.stop_words:
            forms = ""
        if part.isupper() and len(part) > 1:
            forms += f"{CAPITALS}{form} "
        if form != lower and form.isascii() and self._stem(form, form) != stem:
            forms += Alias.UNACCENTED.term(form, stem)
        if others := short_names(form) if form[-1:].isdigit() else plain_spellings(lower):
            forms += self._aliases(others, stem)
        return stems, forms, _code(part, form), ""

    def _stem(self, lower: str, form: str) -> str:
        if lower.isascii():
            stem, mark = self._stem_ascii(lower) or lower, self._ascii_mark
        else:
            language = language_of_word(form, self._language)
            # Most stemmers need the accents, but none needs ligatures or the full-width alphabet.
            stem_folded = language in ("english", "arabic", "hindi") or (form.isascii() and lower > "\u1fff")
            stem, mark = (
                fold(stemmer_for(language)(form if stem_folded else lower)) or form,
                mark_of(language),
            )
        # A number is the same in every language, and stop words are known by their bare stems.
        return stem + mark if mark and not (DIGIT.search(form) or form in self.stop_words) else stem

    def _aliases(self, spellings: list[str], target: str) -> str:
        stems = (self._stem(form, form) for form in map(fold, spellings))
        return "".join(Alias.VARIANT.term(stem, target) for stem in stems if stem != target)


def _amounts(text: str) -> str:
    """Returns each amount whole, as a form. Its stems alone would not tell 7,45 from 7:45."""
    data = text.encode(errors="replace")
    if b"0.00" not in data.translate(_NUMBER_SHAPES):
        return ""
    numbers = b" ".join(set(data.translate(_ONLY_NUMBERS).split())).decode()
    return " ".join([*set(_WITH_CENTS.findall(numbers)), ""])


def _code(written: str, folded: str) -> str:
    case_bit = 0 if written.islower() else 1
    return (crc32(folded.encode()) & ~1 | case_bit).to_bytes(4, "little").decode("latin-1")


class _BilingualAnalyzer(Analyzer):
    """Analyses each sentence in whichever of two languages it is written in."""

    def __init__(self, main: str, second: str) -> None:
        super().__init__(main)
        self._second = second
        self.stop_words |= analyzer_for(second).stop_words

    def spans(self, text: str) -> list[tuple[int, int, str]]:
        spans, offset = [], 0
        for sentence in rough_sentences(text):
            found = self._analyzer_of(sentence).spans(sentence)
            spans += [(offset + start, offset + end, stem) for start, end, stem in found]
            offset += len(sentence)
        return spans

    def _entries(self, text: str, with_marks: bool = False, with_breaks: bool = False) -> list[_Entry]:
        return [
            entry
            for sentence in rough_sentences(text)
            for entry in self._analyzer_of(sentence)._entries(sentence, with_marks, with_breaks)
        ]

    def _analyzer_of(self, sentence: str) -> Analyzer:
        is_second = leans_to(self._second, self._language, sentence)
        return analyzer_for(self._second if is_second else self._language)


@cache
def analyzer_for(language: str) -> Analyzer:
    """Returns the analyzer for one language, or for two, as in `english+german`."""
    main, _, second = language.partition("+")
    return _BilingualAnalyzer(main, second) if second else Analyzer(main)


def fits(form: str, pattern: str) -> bool:
    """Returns whether a form fits a pattern. A pattern has no operator of `fnmatch` but the star."""
    return not form.startswith(MARKS) and fnmatchcase(form, pattern)


def fitting(forms: str, pattern: str) -> Iterator[str]:
    """Yields the forms that fit, in their order. `forms` has a space on both sides of each."""
    pieces = filter(str.strip, f" {pattern} ".split("*"))
    piece, end = max(pieces, key=len, default=""), 0
    while piece and (at := forms.find(piece, end)) >= 0:
        end = forms.index(" ", at + 1)
        if fits(form := forms[forms.rindex(" ", 0, at + 1) + 1 : end], pattern):
            yield form
