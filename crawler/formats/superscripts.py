"""Writes raised numbers as Unicode does, so that a note mark or an exponent is no part of its word."""

from crawler.patterns import lazy_pattern

_MARK = lazy_pattern(r"[\d\s,()+−–-]+")
_SUPERSCRIPTS = str.maketrans("0123456789+−–-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")


def raised(text: str) -> str:
    """Returns text that is set above the line. Letters stay, since they end words such as 19th and Mme."""
    if text == "TM":
        return "™"
    return text.translate(_SUPERSCRIPTS) if _MARK.fullmatch(text) else text
