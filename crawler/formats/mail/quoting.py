"""Tells a message's own words from what it quotes, and from signatures and list footers."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from crawler.formats.text import paragraphs
from crawler.model import Kind, Passage
from crawler.patterns import lazy_pattern

MAX_SIGNATURE_LINES = 20  # with more text after it, a separator only divides the message
_MAX_ATTRIBUTION_LINES = 3

_FORWARD_SUBJECT = lazy_pattern(r"(?i)\s*(?:\[[^\]]*\]\s*)*\[?(?:fwd?|wg|tr|rv|enc|doorst|转发|轉寄)\s*[:：]")
_FORWARD = lazy_pattern(
    r"(?i)\s*(?:-{2,} ?(?:forwarded|weitergeleitete|message transféré|mensaje reenviado)"
    r"|begin forwarded message|anfang der weitergeleiteten|début du message (?:transféré|réexpédié))"
)
_ORIGINAL = lazy_pattern(
    r"(?i)\s*-{2,} ?(?:original|ursprüngliche|message d'origine|mensaje original|messaggio originale"
    r"|mensagem original|oorspronkelijk|исходное|原始邮件)[^-]{0,20}-{2,}\s*$"
)
# Newer Outlooks have no such line, and only repeat the headers.
_SENDER = lazy_pattern(r"(?i)\s*\*?(?:from|von|de|da|van|från|fra|od|от|发件人|寄件者|差出人)\s?[:：]")
_SENT = lazy_pattern(
    r"(?i)\s*\*?(?:sent|date|gesendet|datum|envoyé|enviad[oa](?: el| em)?|inviato|verzonden|skickat|sendt"
    r"|wysłano|отправлено|发送时间|寄件日期|送信日時)\s?[:：]"
)
_ATTRIBUTION = lazy_pattern(
    r"(?i)(?:\b(?:wrote|writes|said|schrieb|écrit|escribió|escreveu|scritto|schreef|skrev|napisał|писал|пишет)\b"
    r"|写道|<\S+@\S+>|^quoting ).{0,120}[:：]\s*$"
)
_ATTRIBUTION_START = lazy_pattern(r"(?:On|Am|Le|El|Em|Il|Op|Den) .*\d")
_QUOTED = lazy_pattern(r" {0,3}>")
_PROMPT = lazy_pattern(r" {0,3}>>> ")
_SIGNATURE = lazy_pattern(r"--\s*$")
_RULE = lazy_pattern(r"\s*[-_=~*]{10,}\s*$")
_FOOTER_WORDS = lazy_pattern(r"(?i)mailing list|unsubscribe|listinfo|intended recipient")
_STOCK_LINE = lazy_pattern(
    r"(?i)\s*(?:sent from my [\w ]{1,30}\.?|get outlook for \w+.*|von meinem [\w ]{1,30} gesendet"
    r"|envoyé de mon [\w ]{1,30})\s*$"
)
_BLOCKQUOTE = lazy_pattern(r"(?i)<(/?)blockquote\b[^<>]*>")
_OPENS, _CLOSES = "\ufdd0", "\ufdd1"  # noncharacters, which Unicode keeps for a program's own marks


def is_forward(subject: str) -> bool:
    return bool(_FORWARD_SUBJECT.match(subject))


def plain_passages(text: str, *, forwarded: bool) -> Iterator[Passage]:
    """Yields the paragraphs of a plain body, cut wherever their kind changes."""
    lines = text.split("\n")
    start = 0
    for kind, run in groupby(_line_kinds(lines, forwarded)):
        end = start + len(list(run))
        for passage in paragraphs("\n".join(lines[start:end]), kind):
            yield passage._replace(line=start + passage.line)
        start = end


def with_quote_marks(html: str) -> str:
    """Puts a mark at each edge of a blockquote, for `marked_passages` to find in the text."""
    return _BLOCKQUOTE.sub(
        lambda tag: f"<p>{_CLOSES}</p>{tag[0]}" if tag[1] else f"{tag[0]}<p>{_OPENS}</p>", html
    )


def marked_passages(formatted: Sequence[Passage], *, forwarded: bool) -> list[Passage]:
    """Returns the passages of an HTML or RTF body, cut wherever their kind changes."""
    passages, lines, depth = [], [], 0
    for passage in formatted:
        if text := passage.text.replace(_OPENS, "").replace(_CLOSES, ""):
            passages.append(passage._replace(text=text))
            lines += [f"> {line}" if depth else line for line in text.split("\n")]
        depth = max(0, depth + passage.text.count(_OPENS) - passage.text.count(_CLOSES))
    kinds = iter(_line_kinds(lines, forwarded))
    marked = []
    for passage in passages:
        labelled = [(next(kinds), line) for line in passage.text.split("\n")]
        for kind, run in groupby(labelled, key=lambda pair: pair[0]):
            if (text := "\n".join(line for _, line in run)).strip():
                own = passage._replace(text=text)
                marked.append(own if kind is Kind.PROSE else own._replace(kind=kind, level=0))
    return marked


def _line_kinds(lines: list[str], forwarded: bool) -> list[Kind]:
    """Classifies each line. Forwarded text is new to the reader, so it is no quote, however it is set off."""
    kinds = [Kind.PROSE] * len(lines)
    end = next((at for at in range(len(lines)) if _starts_earlier_message(lines, at)), len(lines))
    if not forwarded:
        if end < len(lines) and not _FORWARD.match(lines[end]):
            kinds[end:] = [Kind.QUOTE] * (len(lines) - end)
        for start, stop in _quoted_runs(lines[:end]):
            kinds[start:stop] = [Kind.QUOTE] * (stop - start)
    own = [at for at in range(end) if kinds[at] is Kind.PROSE and not _QUOTED.match(lines[at])]
    for at in _boilerplate(lines, [at for at in own if lines[at].strip()]):
        kinds[at] = Kind.BOILERPLATE
    return kinds


def _starts_earlier_message(lines: list[str], at: int) -> bool:
    line = lines[at]
    if _SENDER.match(line):
        # At the very top, these headers name the author of a patch.
        return at > 0 and any(map(_SENT.match, lines[at + 1 : at + 5]))
    return bool(_FORWARD.match(line) or _ORIGINAL.match(line))


def _quoted_runs(lines: list[str]) -> Iterator[tuple[int, int]]:
    """Yields the start and end of each run of lines behind ">", with the line that says who wrote them."""
    start = 0
    for is_quoted, run in groupby(lines, key=lambda line: bool(_QUOTED.match(line))):
        block = list(run)
        end = start + len(block)
        if is_quoted:
            first = _attribution_start(lines, start)
            # A Python session has output right below its prompts, and nobody is said to have written it.
            has_output = end < len(lines) and lines[end].strip()
            if first < start or not (has_output and all(map(_PROMPT.match, block))):
                yield first, end
        start = end


def _attribution_start(lines: list[str], quote: int) -> int:
    """Returns where "On Monday, Ada wrote:" starts, or else where the quote does. The line may be wrapped."""
    end = quote
    while end and not lines[end - 1].strip():
        end -= 1
    if not end or not _ATTRIBUTION.search(" ".join(lines[max(0, end - 2) : end])[-300:]):
        return quote
    for start in range(end - 1, max(-1, end - 1 - _MAX_ATTRIBUTION_LINES), -1):
        if _ATTRIBUTION_START.match(lines[start]):
            return start
        if not lines[start].strip():
            break
    return end - 1 if _ATTRIBUTION.search(lines[end - 1][-300:]) else quote


def _boilerplate(lines: list[str], own: list[int]) -> list[int]:
    """Finds the signature and the footers among the writer's `own` lines."""
    stock = [at for at in own if _STOCK_LINE.match(lines[at])]
    last = own[-MAX_SIGNATURE_LINES - 1 :]
    for position, at in enumerate(last):
        is_signature = _SIGNATURE.match(lines[at])
        if is_signature or (_RULE.match(lines[at]) and _opens_footer(lines, last[position + 1 :])):
            return stock + last[position:]
    return stock


def _opens_footer(lines: list[str], following: list[int]) -> bool:
    """Returns whether the paragraph below a rule speaks as a list's footer or a disclaimer does."""
    for position, at in enumerate(following):
        if at != following[0] + position or _RULE.match(lines[at]):
            break
        if _FOOTER_WORDS.search(lines[at]):
            return True
    return False
