"""Every form of GFA that is read, and the warnings."""

import gzip
from collections import Counter

import pytest

from tests.data import ALL_GRAPHS
from tests.formats.model import clean_text, model_of, parsed, written
from ultralca.formats.gfa import windows, writer
from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.source import open_source

CLEAN = (
    "H\tVN:Z:1.1\tRS:Z:one two\n"
    "S\t1\tACGT\tDP:i:3\tco:Z:a note\n"
    "S\t01\t*\tLN:i:7\n"
    "S\t2\tacgRYN\n"
    "L\t1\t+\t01\t-\t0M\tID:Z:e\n"
    "L\t01\t-\t2\t+\t*\n"
    "P\tp\t1+,01-,2+\t*\n"
    "W\ts\t0\tc\t*\t*\t<2>01<1\n"
)

FORMS = {
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CRLF converted twice": CLEAN.replace("\n", "\r\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CRLF without the last newline": CLEAN.replace("\n", "\r\n")[:-1],
    "no final newline": CLEAN[:-1],
    "blank lines": "\n \t\n" + CLEAN.replace("\n", "\n\n\r\n") + " ",
    "trailing blanks": CLEAN.replace("\n", "\t \t\t \n"),
    "marks of joined files": "\ufeff" + CLEAN.replace("\nL", "\n\ufeffL"),
    "indented": CLEAN.replace("\nL", "\n  L").replace("\nS", "\n\tS"),
    "spaces": CLEAN.replace("\t", " "),
    "aligned with spaces": CLEAN.replace("\t", "    "),
    "spaces beside tabs": CLEAN.replace("\t", " \t "),
    "spaces after commas": CLEAN.replace(",", ", "),
    "a comma after the last step": CLEAN.replace("2+\t*", "2+,\t*"),
    "segments last": "".join(sorted(CLEAN.splitlines(True), key=lambda line: line[0])),
}


@pytest.fixture(params=[5, 1 << 21], ids=["tiny windows", "one window"])
def any_window(request, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_SIZE", request.param)


def test_the_clean_file(caplog):
    graph = parsed(CLEAN)
    assert graph.names.to_list() == ["1", "01", "2"]
    assert graph.lengths.tolist() == [4, 7, 6]
    assert graph.links.tolist() == [[1, 3], [2, 4]]
    assert graph.paths.steps.tolist() == [0, 3, 4, 5, 2, 1]
    assert graph.paths.offsets.tolist() == [0, 3, 6]
    assert graph.blunt and not graph.ranked
    assert written(graph) == CLEAN
    assert writer.link_lines(graph, slice(1, 2)).to_list() == ["L\t01\t-\t2\t+\t*"]
    assert not caplog.messages


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_the_clean_file(form, any_window, caplog):
    assert written(parsed(FORMS[form])) == CLEAN
    assert not caplog.messages


def test_a_space_in_place_of_any_one_tab():
    tabs = [at for at, letter in enumerate(CLEAN) if letter == "\t"]
    for at in tabs[2:]:  # the first two are the header's, which is kept as text
        assert written(parsed(f"{CLEAN[:at]} {CLEAN[at + 1 :]}")) == CLEAN, CLEAN[:at]


@pytest.mark.parametrize(
    "line",
    [
        "L\t1\t+\t01\t-\t0M",
        "L\t01\t+\t1\t-\t2M1I10=",
        "L\t1\t+\t2\t+",
        "L\t1\t+\t2\t+\tID:Z:in place of the overlap\tNM:i:0",
        "P\tone step\t2-",
        "P\tno step\t*\t*",
        "P\tq\t1+,01-\tTP:Z:in place of the overlaps",
        "P\tq\t1+;2-;1+,01-\t-5J,.,0M\txx:B:c,1,2",
        "W\ts\t1\tc\t5\t9\t>1\tlong_name:Z:😀",
        "W\ts\t1\tc\t0\t0\t*",
        "#comment\t \tS\t1",
    ],
)
def test_lines_that_come_back_as_they_were(line, any_window, caplog):
    assert Counter(written(parsed(CLEAN + line)).splitlines()) == Counter(
        [*CLEAN.splitlines(), line]
    )
    assert not caplog.messages


def test_spaces_in_tabbed_lines_survive_the_mending_of_others():
    lines = "P\tchr1 of a sample\t1+\t*\tco:Z:see LN:i:4\n# a  comment\n"
    assert written(parsed(FORMS["spaces"] + lines)) == CLEAN + lines


def test_a_tag_is_never_an_overlap():
    model = model_of(parsed("S\t1\tA\nL\t1\t+\t1\t+\tNM:i:1\tID:Z:e\nP\tp\t1+\txx:i:1\n"))
    assert model.links[0][4:] == ("", "NM:i:1\tID:Z:e")
    assert model.paths[0][4:] == ("", "xx:i:1")


@pytest.mark.parametrize("line", ["P\tp", "P\tp\t\t*", "P\tp\t*", "W\ts\t0\tc\t0\t0\t"])
def test_paths_with_no_step(line):
    paths = parsed(f"S\t1\tA\n{line}\nP\tq\t1-").paths
    assert (paths.offsets.tolist(), paths.steps.tolist()) == ([0, 0, 1], [1])


def test_lengths_and_flags(caplog):
    text = "S\ta\t*\nS\tb\t*\txLN:i:2\tLN:i:+12\nS\tc\t\tLN:i:0\nS\td\tAC\tLN:i:3\tSN:Z:x\n"
    graph = parsed(text + "L\ta\t+\tb\t+\t0M1I\n")
    assert graph.lengths.tolist() == [0, 12, 0, 2]
    assert graph.ranked and not graph.blunt
    assert len(caplog.messages) == 1 and "LN tag differs" in caplog.text
    assert written(parsed(text)) == text


def test_a_repeated_segment_is_one_segment(any_window):
    graph = parsed("S\ta\tA\n#\nS\ta\tA\t\r\nS\tb\tCC\nS\ta\tA\nL\ta\t+\tb\t+\t0M\n")
    assert model_of(graph).segments == [("a", "A", ""), ("b", "CC", "")]
    assert (graph.links.tolist(), graph.lengths.tolist()) == ([[1, 2]], [1, 2])
    assert graph.other_lines().to_list() == ["#", "S\ta\tA", "S\ta\tA"]


def test_unused_records_are_counted_in_one_warning(any_window, caplog):
    lines = "C\t1\t+\t2\t+\t0\t*\nJ\t1\t+\t2\t+\t*\nJ\t2\t+\t1\t+\t5\nx\ty\nSeq\t1\tA\n# note\n"
    assert written(parsed(CLEAN + lines)) == CLEAN + lines
    assert caplog.messages == [
        "standard input: records kept, but left out of the topology: 1 x, 1 C, 2 J, 1 other."
    ]


@pytest.mark.parametrize("batch", [1, 2, 1000])
def test_a_step_over_a_missing_link_names_its_path(batch, caplog, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_SIZE", 4 * batch)
    paths = "P\tjump\t1+;2+\nP\tgap\t1+,01-,2-,2-\nP\tnone\t*\nW\ts\t1\tc\t0\t9\t>1>01\n"
    assert len(parsed(CLEAN + paths).paths.records) == 6
    assert caplog.messages == [
        "standard input: the path 'gap' steps from '01-' to '2-', which no link joins.",
        "standard input: the walk 's#1#c:0-9' steps from '1+' to '01+', which no link joins.",
    ]


@pytest.mark.parametrize("window", [4, 8, 12, 20, 300, 1 << 20])
def test_numbered_steps_are_read_wherever_a_line_is_cut(window, caplog, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_SIZE", window)
    text = "".join(f"S\t{n}\tA\nL\t{n}\t+\t{min(n + 1, 139)}\t+\t0M\n" for n in range(95, 140))
    text += "P\tp\t" + "".join(f"{n}+{',;'[n % 7 == 0]}" for n in range(95, 139)) + "139+\n"
    text += "W\ts\t1\tc\t*\t*\t" + "".join(f"<{n}" for n in range(139, 94, -1) if n != 101)
    paths = parsed(text).paths
    assert paths.steps_of(0).tolist() == list(range(0, 90, 2))
    assert paths.records[0].jumps == tuple(n - 94 for n in range(95, 139) if n % 7 == 0)
    assert paths.steps_of(1).tolist() == [step for step in range(89, 0, -2) if step != 13]
    assert caplog.messages == [
        "standard input: the walk 's#1#c' steps from '102-' to '100-', which no link joins."
    ]


def test_missing_links_are_found_among_many_and_not_all_named(caplog):
    text = "".join(f"S\t{n}\tA\nP\tp{n}\t0+,{n}+\n" for n in range(39))
    parsed(text + "".join(f"L\t0\t+\t{n}\t+\t0M\n" for n in range(39) if n % 3))
    assert [message.split("'")[1] for message in caplog.messages[:-1]] == [
        f"p{n}" for n in range(0, 30, 3)
    ]
    assert "3 more of its paths" in caplog.messages[-1]


def test_lines_that_span_many_windows(tmp_path):
    name, steps = "n" * 100, 400_000
    text = (
        f"S\t1\t{'ACGT' * 2_000_000}\nS\t{name}\tA\nL\t1\t+\t1\t+\t0M\nL\t1\t+\t{name}\t-\t0M\n"
        f"P\tp\t{'1+,' * steps}{name}-\t{'0M,' * (steps - 1)}0M\n"
        f"W\ts\t0\tc\t*\t*\t>{name}{'<1' * steps}\n"
    )
    (path := tmp_path / "long.gfa").write_text(text)
    graph = read_gfa(open_source(path))
    assert graph.lengths.tolist() == [8_000_000, 1]
    assert graph.paths.offsets.tolist() == [0, steps + 1, 2 * steps + 2]
    assert written(graph).encode() == text.encode()


@pytest.mark.parametrize("path", ALL_GRAPHS)
def test_real_files_come_back_line_for_line(path):
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = Counter(line.rstrip() for line in data.decode().splitlines())
    graph = read_gfa(open_source(path))
    assert Counter(written(graph).splitlines()) == lines
    assert Counter(clean_text(model_of(graph)).splitlines()) == lines
