"""What languages join to a word: a particle, an ending, or the other part of a compound."""

from collections.abc import Callable, Collection

from crawler.patterns import lazy_pattern

MIN_STEM_LETTERS = 3

# "And", then a preposition, then "the". Hebrew drops its article after most prepositions.
_HEBREW = ["", "ה", "ב", "כ", "ל", "מ", "מה", "ש", "שה", "שב", "של", "שמ", "כש", "כשה"]
_ARABIC = ["", "ال", "ب", "بال", "ك", "كال", "ل", "لل"]
_PARTICLES = {
    ("א", "ת"): ([first + rest for first in ("", "ו") for rest in _HEBREW], "ה"),
    ("ء", "ي"): ([first + rest for first in ("", "و", "ف") for rest in _ARABIC], "ال"),
}

_KOREAN_PARTICLE = lazy_pattern(
    "(?<=[가-힣])(?:에서|에게|으로|부터|까지|보다|처럼|한테)[는은도의]?$|(?<=[가-힣]{2})(?:에는|[은는이가을를의에와과도로만])$"
)
_ENGLISH_ENDING = lazy_pattern(r"(?<=..)(?:e?d|ings?|(?<!s)s)$")
_CHANGED_BY_ENDING = lazy_pattern(r"(?:(?<=(.))\1)?[eiy]{0,2}$")  # as in tries, making and stopped

_LINKS = ("", "s", "es", "n", "en", "e")  # between the parts of a compound
_MIN_KNOWN_PART, _MIN_UNKNOWN_PART = 4, 5  # letters
_PLURAL_ENDINGS = ("e", "n", "en", "er", "s", "ar")
_DISTINCTIVE_STEM = 6  # letters
_VOWELS = frozenset("aeiouy")
_PREFIX = "(?:be|ge|er|ver|ent|emp|zer|un|miss|an|ab|auf|aus|ein|um|zu|vor|ont|her|op|af|for)"
_BARE_PREFIX = lazy_pattern(_PREFIX)
# A prefix, and then sounds that go with the rest, after the bar: be-g|reifen, ab-st|reifen.
_PREFIX_AND_ONSET = lazy_pattern(rf"{_PREFIX}(?:[bdfgkpstz]|sch|s[kpt]|pf)\|[aeioulnrw]")


def with_particles(form: str) -> list[str]:
    """Returns a folded Hebrew or Arabic word behind each particle, with and without its own article."""
    for (first, last), (particles, article) in _PARTICLES.items():
        if first <= form[:1] <= last:
            stems = dict.fromkeys([form, form.removeprefix(article)])
            return [start + stem for stem in stems if len(stem) >= MIN_STEM_LETTERS for start in particles]
    return []


def without_particle(word: str) -> str:
    """Returns a Korean noun without the particle that follows it, and any other word as it is."""
    return _KOREAN_PARTICLE.sub("", word)


def uninflected(form: str) -> str:
    """Returns what an English word shares with its plural and its tenses, but not with words made from it."""
    return _CHANGED_BY_ENDING.sub("", _ENGLISH_ENDING.sub("", form))


def is_first_part(head: str, form: str, is_word: Callable[[str], bool]) -> bool:
    """Returns whether what follows the head could be a word: Steuer|erklärung, but not Schal|ter."""
    rest = form.removeprefix(head)
    if len(head) >= _DISTINCTIVE_STEM and len(rest) >= _MIN_UNKNOWN_PART:
        return rest.isalpha()
    tails = (rest.removeprefix(link) for link in _LINKS)
    return any(len(tail) >= _MIN_KNOWN_PART and is_word(tail) for tail in tails)


def is_compound(head: str, tail: str, is_word: Callable[[str], bool], rhymes: Collection[str]) -> bool:
    """Returns whether what stands before the tail could be a word: Strom|rechnung, but not St|reifen.

    `rhymes` are the consonants that make another known word of the tail. With "st" among them,
    Zebrast|reifen is taken for a kind of Streifen.
    """
    if not has_vowel(head) or not head.isalpha() or _BARE_PREFIX.fullmatch(head):
        return False
    if len(head) > 1 and (is_word(head) or is_word(head.removesuffix("s"))):
        return True
    is_rhyme = head.endswith(tuple(rhymes)) or _PREFIX_AND_ONSET.match(f"{head}|{tail}")
    return len(head) >= MIN_STEM_LETTERS and not is_rhyme


def is_inflection(other: str, word: str, stem: Callable[[str], str]) -> bool:
    """Returns whether one word is the other with an ending. A short stem would not tell Lager from Lage."""
    if stem(other) != stem(word):
        return False
    is_singular = len(other) > MIN_STEM_LETTERS and word.removeprefix(other) in _PLURAL_ENDINGS
    return other.startswith(word) or is_singular or len(stem(word)) >= _DISTINCTIVE_STEM


def has_vowel(letters: str) -> bool:
    return not _VOWELS.isdisjoint(letters)
