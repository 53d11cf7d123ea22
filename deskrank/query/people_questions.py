"""Recognises the English questions that ask for people, or for what connects two things."""

from crawler.patterns import lazy_pattern

_EXPERT = lazy_pattern(
    r"(?i)\s*(?:who (?:else |here )?(?:might |would )?knows?(?: (?:the )?most| anything| a lot)? about"
    r"|who(?: is|'s|’s| are) (?:an |the |our )?experts? (?:on|in|at|for)"
    r"|whom? (?:can|should|do|could) (?:I|we) (?:ask|talk to) about"
    r"|who (?:works|worked|has worked|writes|wrote|has written) (?:on|about)) (\S.*)"
)
_JOINED = "(?:connected|related|linked)"
_CONNECTIONS = [
    lazy_pattern(rf"(?i)how (?:are|is|were|was) (.+) {_JOINED}(?: to each other)?"),
    lazy_pattern(rf"(?i)how (?:are|is|were|was) (.+) {_JOINED} (?:to|with) (.+)"),
    lazy_pattern(r"(?i)how (?:do|did) (.+) know each other"),
    lazy_pattern(r"(?i)how (?:does|did) (.+) know (.+)"),
    lazy_pattern(r"(?i)(?:what is the |what's the )?(?:connection|link|relationship)s? between (.+)"),
    lazy_pattern(r"(?i)what connects (.+?)(?: (?:to|with) (.+))?"),
]
_AND = lazy_pattern(r"(?i) and ")
_LONGEST = 300


def topic_of_experts(query: str) -> str:
    """Returns the X of "who knows about X", or nothing for any other query."""
    found = _EXPERT.fullmatch(query)
    return found[1] if found else ""


def connected_pairs(query: str) -> list[tuple[str, str]]:
    """Returns each way to read A and B in "how are A and B connected". A title may have an "and" too."""
    text = " ".join(query.split()).rstrip("?. ") if len(query) <= _LONGEST else ""
    for pattern in _CONNECTIONS:
        if found := pattern.fullmatch(text):
            if found.lastindex == 2:
                return [(found[1], found[2])]
            return [(found[1][: cut.start()], found[1][cut.end() :]) for cut in _AND.finditer(found[1])]
    return []
