"""The slow route, for spaces in place of tabs, indented lines and bare carriage returns.

It is taken only when the file cannot be read as it is.
"""

import re
from collections.abc import Iterator

from ultralca import progress
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.checks import TAG
from ultralca.formats.source import BYTE_ORDER_MARK, Source

_TAG = TAG.pattern.encode()
_REQUIRED = {b"S": 3, b"L": 5, b"P": 3, b"W": 7}  # fields, with the record's type
_NAMES = {b"S": [1], b"L": [], b"P": [1], b"W": [1, 3]}  # the fields that keep their spaces
_STEPS = re.compile(rb"[-+],?$")
_FIRST_TAG = re.compile(rb"[ \t](?=%b)" % _TAG)
_BEFORE_TAG = re.compile(rb"(?<! ) +(?=%b)" % _TAG)
_RETURNS = re.compile(rb"\r++\n?")


def respaced(source: Source) -> Source | None:
    """The same lines with tabs between their fields, or None if that changes nothing."""
    if all(_mend_block(block) == block.replace(b"\r\n", b"\n") for block in _blocks(source)):
        return None
    with progress.stage("Turning spaces into tabs", len(source.text)) as advance:

        def mended() -> Iterator[bytes]:
            for block in _blocks(source):
                advance(len(block))
                yield _mend_block(block)

        return source.rewritten(mended())


def _blocks(source: Source) -> Iterator[bytes]:
    begin = 0
    while begin < len(source.text):
        end = source.line_end(begin + windows.WINDOW_SIZE) + 1
        yield source.text[begin:end].tobytes()
        source.release(begin, end)
        begin = end


def _mend_block(block: bytes) -> bytes:
    if b"\r" in block:  # two returns before a newline are one line end that was converted twice
        block = _RETURNS.sub(lambda m: b"\n" * (1 if m[0][-1:] == b"\n" else len(m[0])), block)
    if b" " in block or BYTE_ORDER_MARK in block or b"\n\t" in block or block[:1] == b"\t":
        return b"\n".join(map(_mend_line, block.split(b"\n")))
    return block


def _mend_line(line: bytes) -> bytes:
    line = line.removeprefix(BYTE_ORDER_MARK).lstrip(b" \t")
    kind = line[:1]
    if b" " not in line or not kind.isalpha() or line[1:2] not in b" \t":
        return line
    tag = _FIRST_TAG.search(line, 1 if kind == b"H" else 3) if b":" in line else None
    head, tags = (line[: tag.end()], line[tag.end() :].split(b"\t")) if tag else (line, [])
    after_tab = head.rstrip(b" ").endswith(b"\t")
    tags = [_tags(field.strip(b" "), after_tab or place > 0) for place, field in enumerate(tags)]
    return b"\t".join(_fields(head.rstrip(b" ").removesuffix(b"\t")) + tags)


def _fields(head: bytes) -> list[bytes]:
    """The fields before the tags. Where tabs part them all, a space is part of a name."""
    if head[:1] == b"P":
        head = re.sub(rb"(?<=[-+][,;]) +", b"", head)
    if b"\t" in head:
        fields = [field.strip(b" ") for field in head.split(b"\t")]
        if len(fields) >= _REQUIRED.get(fields[0], 1) and _parted_by_tabs(fields):
            return fields
    return head.split()


def _parted_by_tabs(fields: list[bytes]) -> bool:
    if fields[0] not in _REQUIRED:
        return b" " not in fields[0]
    if fields[0] == b"P" and _STEPS.search(fields[1]) and not _STEPS.search(fields[2]):
        return False  # the steps are in the name's field
    return all(b" " not in field or at in _NAMES[fields[0]] for at, field in enumerate(fields))


def _tags(field: bytes, after_tab: bool) -> bytes:
    """A text tag that follows a tab reaches to the next tab, whatever it holds."""
    if after_tab and re.match(rb"\w+:[ZJ]:", field):
        return field
    return _BEFORE_TAG.sub(b"\t", field)
