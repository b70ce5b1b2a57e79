"""Files that are refused, with the cause and the line."""

import pytest

from tests.formats.model import parsed
from ultralca.arrays.threads import using_threads
from ultralca.errors import InputError
from ultralca.formats.gfa import windows
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.source import open_source, spooling

GOOD = b"S\t1\tA\n\nS\t2\tC\n"

BAD_LINES = {
    b"L\t1\t+\t3\t+\t0M": "the link names the segment '3', which no S line defines",
    b"L\t01\t+\t2\t+\t0M": "the link names the segment '01'",
    b"L 1 + 3 + 0M": "the link names the segment '3'",
    b"L\t1\t>\t2\t+\t0M": "orientation '>' is neither",
    b"L\t1\t+\t2\t++\t0M": r"orientation '\+\+' is neither",
    "L\t1\t+\t2\t\u2212\t0M".encode(): "orientation '\u2212' is neither",
    b"L\t1\t+\t2": "too few fields",
    b"L": "too few fields",
    b"L\t1\t+\t2\t+\tOM": "overlap 'OM' is neither a CIGAR",
    b"L\t1\t+\t2\t+\t5": "overlap '5' is neither a CIGAR",
    b"L\t1\t+\t2\t+\t0ML\t2\t+\t1\t+\t0M": "overlap '0ML'",
    b"L\t1\t+\t2\t+\t0M\t0M": "'0M' stands where a tag",
    b"S": "too few fields",
    b"S\t3\t": "too few fields",
    b"S\t\tACGT": "too few fields",
    b"S\t1\tT": "the segment '1' is defined a second time, with different content",
    b"S\t1\tA\tDP:i:1": "defined a second time",
    b"S\t3\tLN:i:4": "the tag 'LN:i:4' stands where the sequence should be",
    b"S\t3\t4\tACGT": "as in GFA 2; convert it",
    b"S\t3\t" + b"A" * 300 + b"-T": "has '-' for base 301",
    b"S\t3\t**": r"has '\*' for base 1",
    b"S\t3\tACGTS\t4\tGG": "'4' stands where a tag",
    b"S\t3\t\tACGT": "'ACGT' stands where a tag",
    b"S\t3\t*\tLN:i:-4": "'LN:i:-4' does not give a length",
    b"S\t3\t*\tLN:i:" + b"9" * 19: "does not give a length",
    b"S\t3\t*\tDP:i:4 x": "holds a space",
    b"S\tmy contig\tACGT": "the segment name 'my contig' holds a space",
    b"S 3 ACGT ACGT": "'ACGT' stands where a tag",
    b"P\tp\t1+,3-\t*": "the path 'p' names the segment '3'",
    b"P\tp\t1,2+\t*": "the step '1' of the path 'p' has no orientation",
    b"P\tp\t1+,2\t*": "the step '2' of the path 'p' has no orientation",
    b"P\tp\t1+,,2+\t*": "the step '' of the path 'p' has no orientation",
    b"P\tp\t,": "the step '' of the path 'p' has no orientation",
    b"P\tp\t1+\t2+": "overlaps '2\\+' of the path 'p' are not CIGARs",
    b"P\t1+,2+": "too few fields",
    b"P": "too few fields",
    b"W\ts\t0\tc\t0\t2\t>1<3": "the walk 's#0#c:0-2' names the segment '3'",
    b"W\ts\t0\tc\t0\t2\t1>2": "the step '1' of the walk .* has no orientation",
    b"W\ts\t0\tc\t0\t2\t>1>": "names the segment ''",
    b"W\ts\t0\tc\t0\t2": "too few fields",
    b"W\ts\tc\t0\t2\t>1>2\txx:i:1": "haplotype 'c' is not a whole number",
    b"W\ts\t0\tc\t0\t1e3\t>1": "position '1e3' is neither",
    b"H\tVN:Z:2.0": "this is GFA 2; convert it",
    b"H\tVN:Z:1.0S\t3\tA": "the header runs into another record",
    b"ACGTACGT": "'ACGTACGT' is not a GFA record",
    b"A": "'A' is not a GFA record",
    b"S,3,ACGT": "is not a GFA record",
    b"# caf\xe9": "the byte 0xE9 is not UTF-8",
    b"S\t\xff\tA": "the byte 0xFF is not UTF-8",
    b"P\t\xe2\x82\t1+": "the byte 0xE2 is not UTF-8",
    b"S\t3\tA\0\0\0": "the control character 0x00",
    b"S\t\x1b[2J\tA": "the control character 0x1B",
}


@pytest.mark.parametrize("line", BAD_LINES, ids=lambda line: repr(line[:30]))
def test_a_bad_line(line, monkeypatch):
    for size, tail in ((1 << 21, b"\nS\t9\t!\nL\t7\n"), (7, b"")):
        monkeypatch.setattr(windows, "WINDOW_SIZE", size)
        with pytest.raises(InputError, match=f"^standard input, line 4: .*{BAD_LINES[line]}"):
            parsed(GOOD + line + tail)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_first_bad_line_is_named_whatever_its_kind(threads, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_SIZE", 16)
    lines = [b"P\tp\t8+", b"L\t1\t+\t8\t+", b"S\t2\tT", b"S\t3\t!", b"??", b"#\xff", b"H\tVN:Z:2"]
    for first in range(len(lines)):
        with using_threads(threads), pytest.raises(InputError, match="line 5: "):
            # The link is good, although the line of its segment is not.
            parsed(GOOD + b"\n".join([b"L\t1\t+\t3\t+", *lines[first:], *lines[:first]]))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"H\tVN:Z:1.0\n# nothing\n", "has no S line"),
        (b"\n>chr1\nACGT\n", "line 2: the file is FASTA.*pggb"),
        (b"@read\nACGT\n+\nIIII\n", "is FASTQ"),
        (b"##fileformat=VCFv4.2\n", "is VCF.*vg construct"),
        (b'{"node": []}', "is JSON.*vg view"),
        (b"<!DOCTYPE html>", "is a web page"),
    ],
)
def test_a_file_that_is_no_graph(data, cause, tmp_path):
    (path := tmp_path / "graph.gfa").write_bytes(data)
    with pytest.raises(InputError, match=f"graph.gfa.*{cause}"):
        read_gfa(open_source(path))


@pytest.mark.parametrize(
    ("module", "limit", "most", "cause"),
    [
        (windows, "MAX_SEGMENTS", 2, "line 3: .*limit of 1 segments"),
        (windows, "MAX_LINKS", 3, "line 6: .*limit of 2 links"),
        (spooling, "MAX_LINE", 100, "line 7: .*limit of 99 bytes"),
    ],
)
def test_limits(module, limit, most, cause, tmp_path, monkeypatch):
    (path := tmp_path / "graph.gfa").write_bytes(
        GOOD + b"L\t1\t+\t2\t+\n" * 3 + b"#" * 100 + b"\n#"
    )
    monkeypatch.setattr(windows, "WINDOW_SIZE", 16)
    monkeypatch.setattr(module, limit, most)
    assert len(read_gfa(open_source(path)).links) == 3
    monkeypatch.setattr(module, limit, most - 1)
    with pytest.raises(InputError, match=cause):
        read_gfa(open_source(path))
