"""Tells text from binary files, and turns UTF-16 and UTF-32 into UTF-8."""

import codecs
import re
from collections.abc import Iterator

from ultralca.errors import InputError
from ultralca.formats.source.archives import peek

_WIDE = {  # a byte-order mark, or else the zero bytes of ASCII letters
    "UTF-32-LE": rb"\xff\xfe\0\0|(?:[\t-~]\0\0\0){2}",
    "UTF-32-BE": rb"\0\0\xfe\xff|(?:\0\0\0[\t-~]){2}",
    "UTF-16-LE": rb"\xff\xfe|(?:[\t-~]\0){2}",
    "UTF-16-BE": rb"\xfe\xff|(?:\0[\t-~]){2}",
}

_GBZ = re.compile(rb"GBZ (?:.{0,3}\0|.?\Z)", re.DOTALL)  # the tag, then a small version
_TO_GFA = "convert it with `vg convert -f FILE > graph.gfa`"
_BINARY = {
    rb".{1,5}\x02VG": f"is a vg graph, not text; {_TO_GFA}",
    re.escape((3080648541).to_bytes(4)): f"is a vg PackedGraph, not text; {_TO_GFA}",
    re.escape((676155192).to_bytes(4)): f"is a vg HashGraph, not text; {_TO_GFA}",
    re.escape((4143290017).to_bytes(4)): f"is a vg XG index, not text; {_TO_GFA}",
    re.escape((1988148666).to_bytes(4)): (
        "is an odgi graph, not text; convert it with `odgi view -g -i FILE > graph.gfa`"
    ),
    rb".{1,5}\x05SNARL": (
        "holds vg's binary snarls, not text; convert it with `vg view -Rj FILE > snarls.json`"
    ),
    rb"PK\x03\x04": "is a zip archive; unpack it, or pipe `unzip -p FILE` in",
    rb".{257}ustar[\0 ]{2}|.{257}ustar\x0000": "is a tar archive; unpack it with `tar -xf FILE`",
    rb"[^\t]*\0": "is a binary file of no known kind, not text",
}


def wide_encoding(head: bytes) -> str | None:
    return next((encoding for encoding, mark in _WIDE.items() if re.match(mark, head)), None)


def is_gbz(head: bytes) -> bool:
    return bool(_GBZ.match(head))


def refuse_binary(head: bytes, name: str) -> None:
    """GBZ passes, as the one binary format that is read."""
    if is_gbz(head):
        return
    for signature, cause in _BINARY.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"{name} {cause}.")


def as_utf8(blocks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head, blocks = peek(blocks)
    if encoding := wide_encoding(head):
        return _recoded(blocks, encoding, name)
    refuse_binary(head, name)
    return blocks


def _recoded(blocks: Iterator[bytes], encoding: str, name: str) -> Iterator[bytes]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    try:
        for block in blocks:
            text = decoder.decode(block)
            line += text.count("\n")
            yield text.encode()
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        line += error.object[: error.start].decode(encoding).count("\n")
        raise InputError(
            f"{name}, line {line}: the {encoding} text is damaged or cut off; save it as UTF-8."
        ) from None
