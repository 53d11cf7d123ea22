"""Each language's stop words and Snowball stemmer, and the detection of a text's language by the former.

A text in two languages has both names, the main one first: `english+german`.
"""

import re
import threading
from collections.abc import Callable, Iterable
from functools import cache

import Stemmer

_WORDS = {
    "english": "a about an and are as at be been being but by can could did do does for from had has have he "
    "her his how i if in into is it its me my no not of on or our s she should so such t than that the their "
    "them then there these they this those to was we were what when where which who whom whose why will with "
    "would you your am also any all some other very just us here each more most only "
    "both between through during might must shall having",
    "german": "aber als am auch auf aus bei das dass dem den der des die ein eine einem einen einer er es "
    "für haben hat ich im in ist mit nach nicht noch oder sich sie sind über um und vom von war werden wie "
    "wir wird wurde zu zum zur",
    "french": "à au aux avec ce ces cette d dans de des du elle en est et il ils je l la le les mais ne nous "
    "ont ou par pas plus pour qu que qui sa se ses son sont sur très un une vous",
    "spanish": "a al como con de del el ella en es esta este fue ha la las lo los más muy no para pero por "
    "que se sin son su sus un una y ya",
    "italian": "a al alla anche che ci come con da dei del della delle di e è gli ha i il in la le ma nel "
    "nella non per più questo si sono un una",
    "portuguese": "a ao as com como da das de do dos e é ela ele em foi mais mas na não no o os para pela "
    "pelo por que são se seu sua um uma",
    "dutch": "aan als bij dat de die dit een en er het hij ik in is maar met naar niet om ook op te uit van "
    "voor wordt worden ze zijn",
    "swedish": "att av de den det en ett för från han har hon i inte jag kan med men och om på som till var "
    "vi är",
    "danish": "af at blev de den der det efter en er et for fra han har hun i ikke jeg med og på sig som til "
    "var vi",
    "norwegian": "å at av ble de den det en er et etter for fra han har hun i ikke jeg med og på seg som til "
    "var vi",
    "finnish": "ei että hän ja jo joka jos kanssa kuin kun mutta myös ne niin ole oli olla on ovat se sen "
    "tai tämä",
    "hungarian": "a az azt csak de egy el és ez hogy is már meg még mint nem vagy van volt",
    "romanian": "a care ce cu de din este fost în la mai nu o pe pentru să se și sunt un",
    "turkish": "ama bir bu çok da daha de en gibi her için ile kadar ne olan olarak sonra ve",
    "russian": "а бы был в во все да для до его если же за и из или к как мы на не но о он она от по при с "
    "так то у что это я",
    "greek": "από για δεν είναι η θα και με να ο οι που σε στην στο τα την της το του των",
    "arabic": "أن أو إلى التي الذي على عن في كان لا ما مع من هذا هذه هو",
}
STOP_WORDS = {language: frozenset(words.split()) for language, words in _WORDS.items()}
_ARTICLES = "a an the my our der die das ein eine le la les l un une el los las il de het een"
# A query that starts with one of these is no more a quotation for that.
ARTICLES = frozenset(_ARTICLES.split())
# One-letter words are as likely to be variables or list marks.
_EVIDENCE_WORDS = frozenset(word for words in STOP_WORDS.values() for word in words if len(word) > 1)
_COMPOUNDING = frozenset(["german", "dutch", "swedish", "danish", "norwegian", "finnish"])
_SAMPLE = 600  # characters, from the start and from the middle
_MIN_EVIDENCE = 3
_WINDOWS = 5  # samples in which a second language is sought
_AFTER_SENTENCE = re.compile(r"(?<=[.!?]\s)|(?<=\n\n)")

_SCRIPTS = {"greek": ("\u0370", "\u03ff"), "russian": ("\u0400", "\u04ff"), "arabic": ("\u0620", "\u06ff")}
_IN_SAME_SCRIPT = {("serbian", "russian"), ("persian", "arabic")}


def single_languages(languages: Iterable[str]) -> list[str]:
    """Returns each language once, with those of a text in two taken apart."""
    return list(dict.fromkeys(one for language in languages for one in language.split("+")))


def is_compounding(language: str) -> bool:
    """Returns whether the language writes a compound as one word, as in Stromrechnung."""
    return not _COMPOUNDING.isdisjoint(language.split("+"))


def detect(text: str, default: str) -> str:
    """Returns the text's language or languages, or the default where it is too short to tell."""
    if len(text) <= _SAMPLE and len(_evidence(text)) < _MIN_EVIDENCE:  # as most rows of a table are
        return default
    main = _main_language(text, default)
    second = _second_language(text, main)
    return f"{main}+{second}" if second else main


def rough_sentences(text: str) -> list[str]:
    """Returns the pieces that may each have a language of their own. Together they are the text."""
    return _AFTER_SENTENCE.split(text)


def leans_to(second: str, main: str, sentence: str) -> bool:
    """Returns whether a sentence has more of the second language's stop words than of the main one's."""
    words = _evidence(sentence)
    return len(words & STOP_WORDS[second]) > len(words.intersection(STOP_WORDS.get(main, ())))


def _evidence(text: str) -> frozenset[str]:
    return _EVIDENCE_WORDS.intersection(text.lower().split())


def _main_language(text: str, default: str) -> str:
    middle = max(len(text) // 2, _SAMPLE)
    words = _evidence(f"{text[:_SAMPLE]} {text[middle : middle + _SAMPLE]}")
    needed = max(_MIN_EVIDENCE, len(words.intersection(STOP_WORDS.get(default, ()))) + 2)
    return _likeliest(words, needed) or default


def _second_language(text: str, main: str) -> str | None:
    """Returns another language that has sentences of its own. One with its own script needs no detecting."""
    if len(text) > _WINDOWS * _SAMPLE:
        starts = range(0, len(text) - _SAMPLE + 1, (len(text) - _SAMPLE) // (_WINDOWS - 1))
        text = "\n\n".join(text[start : start + _SAMPLE] for start in starts)
    own = STOP_WORDS.get(main, frozenset())
    second = _likeliest(_evidence(text) - own, _MIN_EVIDENCE)
    if not second or has_own_script(second):
        return None
    foreign = " ".join(sentence for sentence in rough_sentences(text) if leans_to(second, main, sentence))
    return second if len((_evidence(foreign) - own) & STOP_WORDS[second]) >= _MIN_EVIDENCE else None


def _likeliest(words: frozenset[str], needed: int) -> str | None:
    """Returns the language with the most of these among its stop words, if it has as many as are needed."""
    if len(words) < needed:
        return None
    counts = {language: len(stops & words) for language, stops in STOP_WORDS.items()}
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] >= needed else None


@cache
def stemmer_for(language: str) -> Callable[[str], str]:
    """Returns a stemmer that threads may share, which a PyStemmer object is not."""
    stem_word, lock = Stemmer.Stemmer(language, maxCacheSize=0).stemWord, threading.Lock()

    def stem(word: str) -> str:
        with lock:
            return str(stem_word(word))

    return stem


def has_own_script(language: str) -> bool:
    return language in _SCRIPTS


def language_of_word(folded: str, language: str) -> str:
    """Returns the text's language, or another whose script the word has, as Russian in an English note."""
    for other, (first, last) in _SCRIPTS.items():
        if first <= folded[:1] <= last:
            return language if (language, other) in _IN_SAME_SCRIPT else other
    return "english" if has_own_script(language) else language
