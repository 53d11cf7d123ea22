"""Finds the lines of source code that define a function or a type, by their look alone.

A parser for each language would be surer, but a line that is missed only makes a section longer.
"""

import re
from functools import cache

_NAME = r"([^\W\d][\w$]*+(?>(?:(?:\.|::?)\w++)*)[?!]?)"
_MODIFIERS = (
    r"(?>(?:(?:pub(?:\(\w+\))?|public|private|protected|internal|export|default|static|final|abstract|sealed"
    r"|async|unsafe|const|local|open|override|suspend|inline|data|case|partial|typedef|enum(?= class)) +)*)"
)
_PARAMETERS = r"""\((?>(?:[^(){};"']|\([^(){};]{0,200}+\)){0,600})\)"""
_STATEMENTS = "if|else|for|foreach|while|do|switch|catch|try|using|lock|synchronized|return|new|function|with"

# Each of these is known by its first line, and captures the name alone.
_BY_KEYWORD = [
    # What follows the name tells `def parse(` from a sentence in a comment.
    rf"{_MODIFIERS}(?:def[pm]?|fn|func?|function\*?|sub|proc) +(?:\([^()\n]*\) *|<[^\n>]*> *)?{_NAME}"
    r"(?= *[(<\[{]| +do\b)",
    rf"(?:def|sub) +{_NAME} *$",
    rf"{_MODIFIERS}(?:class|struct|enum|union|interface|trait|protocol|record|object|module|defmodule) +"
    rf"(?=[A-Z]|\w+ *(?:[({{]|:$)){_NAME}(?= *(?:[(<\[{{:]|$)| +(?:extends|implements|final|do)\b)",
    rf"type +{_NAME}(?=\S* +(?:struct|interface)\b)",
    rf"{_MODIFIERS}(?:(?:let|var) +)?{_NAME} *(?:=|<-) *(?:async +)?(?:function *\(|\([^()\n]*\) *=>)",
    r"\(def(?:un|n-?|macro|method|class) +([^\s()]+)",
    r"(?i:create +(?:or +replace +)?(?:table|view|function|procedure|trigger) +(?:if +not +exists +)?)"
    rf"[\"`\[]?{_NAME}",
]
# In C and its heirs a function has no keyword, but a brace follows its parameters.
_BY_BRACE = (
    rf"(?!(?:{_STATEMENTS})\b)(?:[\w<][\w:<>\[\],.?]*+[ \t*&]++){{0,8}}[\w:~]++ ?{_PARAMETERS}"
    r"[\w\s,.:<>\[\]|]{0,120}+\{"
)
_BRACED = "bash c cc cjs cpp cs cxx dart h hh hpp ipp java js jsx m mjs mm sh ts tsx zsh"
_OTHERS = (
    "clj el ex exs fs go groovy jl kt kts lisp lua nim php pl pm proto ps1 py pyi pyx r rb rs scala sql "
    "svelte swift tcl vue zig"
)


def definition_starts(text: str, extension: str) -> list[int]:
    """Finds the start of each line that opens a definition.

    A script with no extension may be in any language.
    """
    has_braces = not extension or extension in _BRACED.split()
    if not has_braces and extension not in _OTHERS.split():
        return []
    return [found.start() for found in _definition(has_braces).finditer(text)]


def defined_name(line: str) -> str:
    """Returns the name that follows a keyword such as `class`, or nothing."""
    found = _definition(False).match(line)
    return found[found.lastindex or 0] if found else ""


@cache
def _definition(has_braces: bool) -> re.Pattern[str]:
    patterns = [*_BY_KEYWORD, _BY_BRACE] if has_braces else _BY_KEYWORD
    return re.compile(rf"^[ \t]*+(?:{'|'.join(patterns)})", re.MULTILINE)
