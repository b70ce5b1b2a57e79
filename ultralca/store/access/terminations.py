"""Recognises statements that end other users' work, which Neo4j allows in a read transaction."""

import re

_ESCAPED_LETTER = re.compile(r"\\\\|\\u([0-9a-fA-F]{4})")
_TOKEN = re.compile(
    r"""
    //[^\r\n]* | /\*.*?\*/
    | (?P<text> '(?:\\.|[^'\\])*' | "(?:\\.|[^"\\])*" )
    | `(?P<quoted>[^`]*)`
    | (?P<plain> \w+ | [^\s] )
    """,
    re.VERBOSE | re.DOTALL,
)
_TERMINATION = re.compile(
    r"(?<![.:$] )\b(terminate transactions?|dbms \. killconnections?)\b", re.IGNORECASE
)


def terminates(cypher: str) -> bool:
    """Comments, strings and the names of the user's own things do not count."""
    unescaped = _ESCAPED_LETTER.sub(lambda m: chr(int(m[1], 16)) if m[1] else m[0], cypher)
    words = (_word(token) for token in _TOKEN.finditer(unescaped) if token.lastgroup)
    return _TERMINATION.search(" ".join(words)) is not None


def _word(token: re.Match[str]) -> str:
    if token["quoted"] is not None:
        return token["quoted"].replace(" ", "_").replace(".", " . ")
    return token["plain"] or "''"
