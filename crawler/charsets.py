"""Which legacy encoding some bytes are in: by label, by a declaration in markup, or by a guess."""

import codecs
import re
from collections import Counter

_SAMPLE_BYTES = 1 << 16

_ATTRIBUTE = rb"""([^\s/>][^\s/>=]*+)(?>(?:\s*+=\s*+(?:"([^"]*+)"?|'([^']*+)'?|([^\s>]*+)))?)"""
_COMMENT_OR_TAG = rb"(?is)<!--.*?(?:-->|\Z)|<([a-z][^\s/>]*+)((?>(?:[\s/]++|%s)*))" % _ATTRIBUTE
_CHARSET_PARAMETER = rb"""(?i)charset\s*=\s*["']?([^\s;"']+)"""
_XML_DECLARATION = rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)"""

# The letters beyond ASCII that one language uses. Earlier encodings win ties.
_WESTERN = ("àâæçéèêëîïôœùûü", "äöüßé", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "åæøé", "åäöé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_ALPHABETS = {
    "cp1252": (*_WESTERN, "áðéíóúýþæö", "äöõüšž", "àçèéíïòóúü"),
    "cp1250": _CENTRAL,
    "iso8859-2": _CENTRAL,
    "cp1254": ("âçğıİîöşûü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "iso8859-15": _WESTERN,
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
_PUNCTUATION = "‘’‚“”„«»–—…¿¡°€£©®™•·´§\xa0\xad"
_OTHER_SCRIPTS = ["cp1251", "koi8_r", "cp866", "iso8859_5", "cp1253", "iso8859_7", "cp1255", "cp1256"]
_OTHER_SCRIPTS += ["cp874", "cp932", "euc_jp", "gb18030", "big5", "cp949", "cp1258", "cp1252"]


def codec_named(label: str) -> str | None:
    """The codec that browsers use for a label, if it names a legacy encoding."""
    if not label:
        return None
    import webencodings

    try:
        encoding = webencodings.lookup(label)
        name = codecs.lookup(encoding.codec_info.name if encoding else label).name
        b"a".decode(name, "replace")  # Python also has codecs that are not for text
    except (LookupError, ValueError):
        return None
    return None if name.startswith("utf") else name.replace("gbk", "gb18030")


def declared_in_markup(data: bytes) -> str | None:
    """The HTML standard's prescan, run over the whole page, as browsers also heed a late <meta>."""
    for tag in re.finditer(_COMMENT_OR_TAG, data):
        if tag[1] and tag[1].lower() == b"meta" and (codec := codec_named(_meta_label(tag[2]))):
            return codec
    declaration = re.match(_XML_DECLARATION, data[:1024])
    return codec_named(declaration[1].decode("latin-1")) if declaration else None


def _meta_label(markup: bytes) -> str:
    attributes = {name.lower(): b"".join(value) for name, *value in reversed(re.findall(_ATTRIBUTE, markup))}
    if b"charset" in attributes:
        return attributes[b"charset"].decode("latin-1")
    if attributes.get(b"http-equiv", b"").lower() != b"content-type":
        return ""
    parameter = re.search(_CHARSET_PARAMETER, attributes.get(b"content", b""))
    return parameter[1].decode("latin-1") if parameter else ""


def guess_codec(data: bytes) -> str:
    """Statistics need much text to tell Latin encodings apart, so alphabets decide among those."""
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start()) + 1 if first else 0
    sample = data[start : data.find(b"\n", start + _SAMPLE_BYTES) + 1 or None]
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Accented letters stand among ASCII ones; other scripts come in long runs.
    if 2 * sum(len(run) for run in runs if len(run) > 2) <= sum(map(len, runs)):
        return _latin_codec(sample)
    if _is_euc_jp(sample):
        return "euc_jp"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS, preemptive_behaviour=False).best()
    return best.encoding if best else _latin_codec(sample)


def _is_euc_jp(sample: bytes) -> bool:
    """Its bytes are valid Korean too, but only Japanese is full of hiragana."""
    text = sample.decode("euc_jp", "replace")
    return "\ufffd" not in text and 5 * len(re.findall("[ぁ-ん]", text)) > len(re.findall("[^ -~]", text))


def _latin_codec(sample: bytes) -> str:
    """The encoding in which nearly all accented letters are of one language, or else Windows Western."""
    in_words = b"".join(re.findall(rb"(?<=[A-Za-z])[\x80-\xff]+|[\x80-\xff]{1,3}(?=[A-Za-z])", sample))
    fits = {codec: _alphabet_fit(in_words, codec) for codec in _ALPHABETS}
    best = max(fits, key=fits.__getitem__)
    return best if fits[best] >= 0.9 * len(in_words) else "cp1252"


def _alphabet_fit(letters: bytes, codec: str) -> int:
    counts = Counter(letters.decode(codec, "replace"))
    return max(
        sum(counts[letter] for letter in set(alphabet + alphabet.upper() + _PUNCTUATION))
        for alphabet in _ALPHABETS[codec]
    )
