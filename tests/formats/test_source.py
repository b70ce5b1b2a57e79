import bz2
import errno
import gzip
import hashlib
import io
import lzma
import os
import random
import struct
import sys
import tarfile
import tempfile
import threading
import zipfile
import zlib

import pytest

from tests.formats.model import piped
from ultralca.errors import InputError
from ultralca.formats import source as source_module
from ultralca.formats.source import archives, open_source, spooling

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

_RANDOM = random.Random(0)
TEXT = "".join(
    f"S\t{name}\t{''.join(_RANDOM.choices('ACGT', k=60))}\tco:Z:é😀\n" for name in range(150)
).encode()


def bgzip_member(data):
    deflated = zlib.compress(data, wbits=-15)
    head = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(deflated) + 25)
    return head + deflated + struct.pack("<II", zlib.crc32(data), len(data))


def named_gzip(data):
    out = io.BytesIO()
    with gzip.GzipFile("graph.gfa", "wb", fileobj=out, mtime=0) as file:
        file.write(data)
    return out.getvalue()


def in_members(pack, data):
    return b"".join(pack(data[at : at + 4000]) for at in range(0, len(data), 4000))


def encoded(encoding, mark=""):
    return lambda data: (mark + data.decode()).encode(encoding)


def checked_zstd(data):
    return zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1})


ARCHIVES = {"gzip": named_gzip, "zstd": checked_zstd, "xz": lzma.compress, "bzip2": bz2.compress}
WRAPPINGS = {
    "plain": bytes,
    **ARCHIVES,
    **{f"{kind} members": lambda data, p=p: in_members(p, data) for kind, p in ARCHIVES.items()},
    "bgzip": lambda data: in_members(bgzip_member, data) + bgzip_member(b""),
    "pzstd": lambda data: b"\x50\x2a\x4d\x18\x04\0\0\0abcd" + zstd.compress(data),
    "padded gzip": lambda data: named_gzip(data) + bytes(600),
    "gzip twice": lambda data: named_gzip(named_gzip(data)),
    "UTF-8 with a mark": encoded("utf-8-sig"),
    **{f"UTF-{n} with a mark": encoded(f"utf-{n}", "\ufeff") for n in ("16le", "16be", "32le")},
    **{f"UTF-{n}": encoded(f"utf-{n}") for n in ("16le", "16be", "32be")},
    "gzipped UTF-16": lambda data: named_gzip(encoded("utf-16")(data)),
}


@pytest.mark.parametrize("tiny_buffers", [False, True])
@pytest.mark.parametrize("wrapping", WRAPPINGS)
def test_content_and_checksum(wrapping, tiny_buffers, tmp_path, monkeypatch):
    if tiny_buffers:
        monkeypatch.setattr(source_module, "_READ_SIZE", 3)
        monkeypatch.setattr(archives, "_OUTPUT_SIZE", 50)
        monkeypatch.setattr(spooling, "_IN_MEMORY", 100)
    data, path = WRAPPINGS[wrapping](TEXT), tmp_path / "-é x$.fa.zst"
    path.write_bytes(data)
    for source in (open_source(path), piped(data)):
        source.release(0, len(TEXT))
        assert source.text.tobytes() == TEXT
        assert not source.text.flags.writeable
        assert source.sha256() == hashlib.sha256(data).hexdigest()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    writer = threading.Thread(target=path.write_bytes, args=[named_gzip(TEXT)])
    writer.start()
    assert open_source(path).text.tobytes() == TEXT
    writer.join()


@pytest.mark.parametrize("kind", ARCHIVES)
def test_an_archive_that_is_cut_off_or_damaged(kind):
    member = ARCHIVES[kind](TEXT)
    for size in (7, len(member) // 2, len(member) - 1, len(member) + 30):
        with pytest.raises(InputError, match=f"is a truncated {kind} archive"):
            piped((2 * member)[:size])
    damaged = member[:-30] + bytes([member[-30] ^ 0x55]) + member[-29:]
    for data in (damaged + member, member + damaged + member, member + TEXT):
        with pytest.raises(InputError, match=f"is a damaged {kind} archive"):
            piped(data)


def test_bgzip_cut_off_between_two_members():
    with pytest.raises(InputError, match="truncated gzip archive"):
        piped(in_members(bgzip_member, TEXT))


@pytest.mark.parametrize("tail", [b"S", b"\x00\xd8S\x00"])
def test_broken_utf16_names_its_line(tail):
    with pytest.raises(InputError, match="line 151: the UTF-16-LE text is damaged"):
        piped(encoded("utf-16le")(TEXT) + tail)


def tarred():
    with tarfile.open(fileobj=(out := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("graph.gfa"))
    return out.getvalue()


def zipped():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("graph.gfa", TEXT)
    return out.getvalue()


BINARY_FILES = {
    "vg graph.*vg convert -f": bgzip_member(b"\x02\x02VG\x05\x0a\x03") + bgzip_member(b""),
    "PackedGraph.*vg convert -f": b"\xb7\x9e\xf7\x5d" + bytes(8),
    "HashGraph.*vg convert -f": b"\x28\x4d\x4f\x38" + bytes(8),
    "odgi graph.*odgi view -g": b"\x76\x80\xbd\xba" + bytes(8),
    "binary snarls.*vg view -Rj": named_gzip(b"\x53\x05SNARL\x0c\x08\x01"),
    "tar archive": tarred(),
    "zip archive": zipped(),
    "binary file": bytes(5000),
}


@pytest.mark.parametrize("cause", BINARY_FILES)
def test_binary_files_are_named(cause, tmp_path):
    (path := tmp_path / "graph.gfa").write_bytes(BINARY_FILES[cause])
    with pytest.raises(InputError, match=f"graph.gfa .*{cause}"):
        open_source(path)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_gbz_is_opened_but_refused_as_text(pack):
    source = piped(pack(b"GBZ \x01\0\0\0" + bytes(8)))
    assert source.is_gbz
    assert not piped(pack(b"GBZ is a format\n")).is_gbz
    with pytest.raises(InputError, match="standard input is a GBZ graph, not text"):
        _ = source.text


def test_paths_that_cannot_be_read(tmp_path):
    with pytest.raises(InputError, match=r"no\\x1b\\n.gfa cannot be read: "):
        open_source(tmp_path / "no\x1b\n.gfa")
    with pytest.raises(InputError, match="cannot be read"):
        open_source(tmp_path)


def test_the_size_limit_stops_unpacking(monkeypatch):
    monkeypatch.setenv("ULTRALCA_MAX_INPUT_GB", "0.001")
    assert len(piped(gzip.compress(b"\n" * 10**6)).text) == 10**6
    with pytest.raises(InputError, match=r"limit of 0\.001 GB.*ULTRALCA_MAX_INPUT_GB"):
        piped(gzip.compress(b"\n" * 10**7)[:-20])  # the damage at its end is never reached
    monkeypatch.setenv("ULTRALCA_MAX_INPUT_GB", "lots")
    with pytest.raises(InputError, match="must be a number"):
        piped(TEXT)


def test_an_endless_line_stops_unpacking(monkeypatch):
    monkeypatch.setattr(spooling, "MAX_LINE", 10**5)
    with pytest.raises(InputError, match="line 151: the line is longer than the limit of 100,000"):
        piped(gzip.compress(TEXT + b"A" * 10**7)[:-20])


def test_a_full_temporary_disk(monkeypatch):
    class FullFile(io.BytesIO):
        def write(self, data):
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(spooling, "_IN_MEMORY", 100)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **options: FullFile())
    with pytest.raises(InputError, match=r"No space left on device.*set TMPDIR"):
        piped(TEXT)
