"""A position in a pipeline's text, and the mistakes found there."""

import re

from deskrank.errors import BadPipeline


class Scanner:
    """Spaces between tokens are skipped, so `position` is always where the next token starts."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.position = len(text) - len(text.lstrip())

    def sees(self, pattern: str) -> bool:
        return re.compile(pattern).match(self.text, self.position) is not None

    def take(self, pattern: str) -> str:
        """The next token if it fits the pattern, or else nothing."""
        found = re.compile(rf"({pattern})\s*").match(self.text, self.position)
        if not found:
            return ""
        self.position = found.end()
        return found[1].rstrip()

    def expect(self, pattern: str, wanted: str) -> str:
        if token := self.take(pattern):
            return token
        raise self.lacks(wanted)

    def lacks(self, wanted: str) -> BadPipeline:
        ahead = self.text[self.position :].split(maxsplit=1)
        return self.mistake(f"found {repr(ahead[0][:30]) if ahead else 'the end'}, but expected {wanted}")

    def mistake(self, message: str, position: int | None = None) -> BadPipeline:
        position = self.position if position is None else position
        return BadPipeline(f"pipeline, at character {position + 1}: {message}", position)
