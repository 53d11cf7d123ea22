"""Each language's stop words and Snowball stemmer, and the detection of a text's language.

A text in two languages has both names, the main one first: `english+german`.
"""

import threading
from collections.abc import Callable, Iterable
from functools import cache
from importlib.util import find_spec

import Stemmer

from crawler.patterns import lazy_pattern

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
    "polish": "ale być czy dla jak jego jest już lub może nie oraz przez się są tak tego tylko w z że",
    "czech": "aby ale byl být jako jeho jsem jsou když které který nebo není pro se také už v že",
    "serbian": "ali bio biti će ili iz kao koja koje koji nije od sa samo što su u za је као који није су",
    "catalan": "això amb aquest aquesta dels els és i la les més molt per perquè però què també una",
    "indonesian": "adalah akan atau dalam dan dari dengan di ini itu juga ke pada saya tidak untuk yang",
    "lithuanian": "apie arba buvo iki ir iš į kad kaip nuo prie su tai taip tik yra",
    "estonian": "aga ei et ja ka kas kui mis ning nii oli oma on seda või",
    "basque": "baina bat bere da dira ditu du dute edo ere eta ez hau izan zen zuen",
    "irish": "ach ag agus ar atá bhí chun freisin leis na ní nach sé seo sí tá",
    "esperanto": "ankaŭ aŭ ĉi ĉu estas estis ĝi kaj kiel kiu kun ke la ne pri tio",
    "sesotho": "bona empa haholo hape hobane hore joalo kapa ke tsa tse",
    "persian": "آن از است این با برای به بود تا در را شد که هم یک",
    "hindi": "और का कि की के को था थे ने पर में यह लिए से है हैं",
    "nepali": "अनि छ छन् तर थियो पनि भएको भने यो र लागि हो",
    "tamil": "அது அந்த இது இந்த என்று ஒரு மற்றும் மேலும்",
    "armenian": "այդ այս բայց են է էր և իր համար հետ մեջ որ",
    "yiddish": "און איז איך אין דאס די דער זיי מיט ניט פון צו",
}
STOP_WORDS = {language: frozenset(words.split()) for language, words in _WORDS.items()}
_STEMMED = frozenset(Stemmer.algorithms())
_NEAREST = {"croatian": "serbian", "bosnian": "serbian", "malay": "indonesian", "norwegian_n": "norwegian"}
_HAS_CLD2 = find_spec("pycld2") is not None  # it has no wheels for some systems
_MIN_LETTERS = 30  # in fewer, as in most rows of a table, a name would decide the language
_NOT_LETTERS = lazy_pattern(r"[\x00-@\[-`{-\xbf\ud800-\udfff\ufdd0-\ufdef\ufffe-\U0010ffff]+")
_ARTICLES = "a an the my our der die das ein eine le la les l un une el los las il de het een"
# A query that starts with one of these is no more a quotation for that.
ARTICLES = frozenset(_ARTICLES.split())
# One-letter words are as likely to be variables or list marks.
_EVIDENCE_WORDS = frozenset(word for words in STOP_WORDS.values() for word in words if len(word) > 1)
_COMPOUNDING = frozenset(["german", "dutch", "swedish", "danish", "norwegian", "finnish"])
_SAMPLE = 600  # characters, from the start and from the middle
_MIN_EVIDENCE = 3
_WINDOWS = 5  # samples in which a second language is sought
_AFTER_SENTENCE = lazy_pattern(r"(?<=[.!?]\s)|(?<=\n\n)")

_LAST_LATIN = "\u036f"
# The first and last letter of each other script, and its languages. The first is assumed in any other text.
_SCRIPTS = {
    ("\u0370", "\u03ff"): ("greek",),
    ("\u0400", "\u04ff"): ("russian", "serbian"),
    ("\u0530", "\u058f"): ("armenian",),
    ("\u05d0", "\u05f2"): ("english", "yiddish"),  # Hebrew has no stemmer
    ("\u0620", "\u06ff"): ("arabic", "persian"),
    ("\u0900", "\u097f"): ("hindi", "nepali"),
    ("\u0b80", "\u0bff"): ("tamil",),
}
_ASSUMED = frozenset(languages[0] for languages in _SCRIPTS.values())
_NOT_IN_LATIN = frozenset[str]().union(*_SCRIPTS.values()) - {"english", "serbian"}


def single_languages(languages: Iterable[str]) -> list[str]:
    """Returns each language once, with those of a text in two taken apart."""
    return list(dict.fromkeys(one for language in languages for one in language.split("+")))


def is_compounding(language: str) -> bool:
    """Returns whether the language writes a compound as one word, as in Stromrechnung."""
    return not _COMPOUNDING.isdisjoint(language.split("+"))


def detect(text: str, default: str) -> str:
    """Returns the text's language or languages, or the default where it is too short to tell."""
    if len(text) < _MIN_LETTERS and text.count(" ") < _MIN_EVIDENCE:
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
    sample = f"{text[:_SAMPLE]} {text[middle : middle + _SAMPLE]}"
    counts = _stop_word_counts(_evidence(sample))
    if not (best := _likeliest(counts)):
        return _by_letters(sample) or default
    # Stop words overrule the guess if another language has clearly more of them.
    rivals = {language for language, count in counts.items() if count + 2 > counts[best]}
    if rivals == {best}:  # no other guess could stand, so none is made
        return best
    guess = _by_letters(sample) or default
    return guess if guess in rivals else best


def _by_letters(sample: str) -> str | None:
    """Returns the language that CLD2 is sure of, if it has a stemmer. A bill or a list has no stop words."""
    letters = _NOT_LETTERS.sub(" ", sample)  # CLD2 refuses control codes
    if not _HAS_CLD2 or len(letters) < _MIN_LETTERS:
        return None
    import pycld2  # type: ignore[import-untyped]

    is_reliable, _, ((name, *_), *_) = pycld2.detect(letters, isPlainText=True)
    language: str = _NEAREST.get(name.lower(), name.lower())
    return language if is_reliable and language in _STEMMED else None


def _second_language(text: str, main: str) -> str | None:
    """Returns another language that has sentences of its own. One with its own script needs no detecting."""
    if len(text) > _WINDOWS * _SAMPLE:
        starts = range(0, len(text) - _SAMPLE + 1, (len(text) - _SAMPLE) // (_WINDOWS - 1))
        text = "\n\n".join(text[start : start + _SAMPLE] for start in starts)
    own = STOP_WORDS.get(main, frozenset())
    second = _likeliest(_stop_word_counts(_evidence(text) - own))
    if not second or second in _NOT_IN_LATIN:
        return None
    foreign = " ".join(sentence for sentence in rough_sentences(text) if leans_to(second, main, sentence))
    return second if len((_evidence(foreign) - own) & STOP_WORDS[second]) >= _MIN_EVIDENCE else None


def _stop_word_counts(words: frozenset[str]) -> dict[str, int]:
    """Returns how many of the words each language has as stop words, or nothing if they are too few."""
    if len(words) < _MIN_EVIDENCE:
        return {}
    return {language: len(words & stops) for language, stops in STOP_WORDS.items()}


def _likeliest(counts: dict[str, int]) -> str | None:
    """Returns the language with a stemmer that has the most stop words, if it has enough."""
    best = max(filter(_STEMMED.__contains__, counts), key=counts.__getitem__, default=None)
    return best if best and counts[best] >= _MIN_EVIDENCE else None


@cache
def stemmer_for(language: str) -> Callable[[str], str]:
    """Returns a stemmer that threads may share, which a PyStemmer object is not."""
    stem_word, lock = Stemmer.Stemmer(language, maxCacheSize=0).stemWord, threading.Lock()

    def stem(word: str) -> str:
        with lock:
            return str(stem_word(word))

    return stem


def mark_of(language: str) -> str:
    """Returns what follows each stem of a language, so that French `Chennai` is not English `Chen`.

    One language of each script needs no mark.
    """
    return "" if language in _ASSUMED else f"/{language[:3]}"


def language_of_word(folded: str, language: str) -> str:
    """Returns the text's language, or another whose script the word has, as Russian in an English note."""
    if folded[:1] <= _LAST_LATIN:
        return "english" if language in _NOT_IN_LATIN else language
    for (first, last), languages in _SCRIPTS.items():
        if first <= folded[:1] <= last:
            return language if language in languages else languages[0]
    return "english"
