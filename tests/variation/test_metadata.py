"""Samples, references and coordinates, from the names that people give their paths."""

import re

import pytest

import ultralca
from tests.data import PUBLIC, needs_public
from tests.formats.vcf.reading import CASES, fasta_records, graph_of, parse, spelled_out, vcf_of
from tests.plain_gfa import read_text, records_of

SEQUENCES = {"1": "ACGT", "2": "A", "3": "G", "4": "TTCA"}
A, G = "1 2 4", "1 3 4"


def graph(paths):
    return graph_of(SEQUENCES, paths)


def case(name):
    return next(path for path in CASES if path.stem == name).read_text()


def understood(cli, text, *options):
    return [
        line.split("\t") for line in cli("paths", "-", *options, input=text).stdout.splitlines()
    ]


def test_paths_prints_how_each_was_understood(cli):
    names = ["r#0#chr1:100-109", "k#mat#c#50", "HG1.1.ctg", "x#01#c[7]", "y#c:11-19", "Consensus_1"]
    assert understood(cli, graph(dict.fromkeys(names, A))) == [
        ["path", "sample", "haplotype", "contig", "start", "role"],
        ["r#0#chr1:100-109", "r", "0", "chr1", "100", "reference"],
        ["k#mat#c#50", "k", "mat", "c", "50", "sample"],
        ["HG1.1.ctg", "HG1.1.ctg", "", "HG1.1.ctg", "0", "sample"],
        ["x#01#c[7]", "x", "1", "c", "7", "sample"],
        ["y#c:11-19", "y", "", "c", "10", "sample"],
        ["Consensus_1", "Consensus_1", "", "Consensus_1", "0", "none"],
    ]


def test_a_fourth_field_that_would_overlap_is_a_counter(cli):
    text = graph({"two#0#chr1#0": "1 2", "two#0#chr1#1": "1 2 4", "one#0#chr1": G})
    result = vcf_of(cli, text)
    assert spelled_out(result.stdout) == ["two#0#chr1#1 5 LV=0 A one=G"]
    assert "is a counter, not a start" in result.stderr
    assert "counter" not in vcf_of(cli, text, "--reference", "one").stderr


def test_labels_are_in_natural_order(cli):
    text = graph({"r": A, "p#hap10#c": G, "p#hap2#c": A, "q#2#c": G})
    assert spelled_out(vcf_of(cli, text).stdout) == ["r 5 LV=0 A p=A|G q=.|G"]


def test_helper_paths_are_no_default_reference_and_can_be_brought_back(cli):
    text = graph({"Consensus_0": G, "_alt_x_0": G, "r": A, "s": G})
    result = vcf_of(cli, text)
    assert spelled_out(result.stdout) == ["r 5 LV=0 A s=G"]
    assert result.stderr.count("--all-paths") == 1
    assert parse(vcf_of(cli, text, "--all-paths", "--reference", "r").stdout)[0] == [
        "Consensus_0",
        "_alt_x_0",
        "s",
    ]


def test_the_path_that_spells_rank_zero_is_no_sample(cli):
    text = case("site-no-paths") + "P\tsame\ts1+,s2+,s4+\nP\tchr1\ts1+,s2+,s4+\nP\tx\ts1+,s3+,s4+\n"
    assert spelled_out(vcf_of(cli, text).stdout) == ["chr1 4 LV=0 TA same=TA x=TGGGG"]
    assert parse(vcf_of(cli, text, "--all-paths").stdout)[0] == ["chr1", "same", "x"]
    alone = case("site-no-paths") + "P\tGRCh38#0#chr1\ts1+,s2+,s4+\n"
    assert spelled_out(vcf_of(cli, alone).stdout) == ["chr1 4 LV=0 TA ALT=TGGGG"]


def test_a_prefix_chooses_references(cli):
    text = case("name-two-references")
    both = vcf_of(cli, text, "--reference", "chr1", "--reference", "chr2").stdout
    assert vcf_of(cli, text, "--reference-prefix", "chr").stdout == both
    assert (
        "begins with 'X'"
        in cli("find", "-", "--reference-prefix", "X", input=text, status=1).stderr
    )


@needs_public
def test_without_its_tag_the_reference_is_the_whole_first_haplotype(cli):
    text = read_text(PUBLIC / "micb-kir3dl1.gfa.gz")
    tagged = spelled_out(vcf_of(cli, text).stdout)
    assert len(tagged) == 917
    assert spelled_out(vcf_of(cli, re.sub(r"\tRS:Z:[^\t\n]*", "", text)).stdout) == tagged


@pytest.mark.parametrize(
    ("old", "new", "position", "warns"),
    [
        ("J\t4\t+\t5\t+\t100", "J\t5\t-\t4\t-\t100", "114", False),
        ("J\t4\t+\t5\t+\t100", "J\t4\t+\t5\t+\t*", "14", True),
        ("5+,6+,8+\t*", "5+,6+,8+\t0M,0M,7J,0M,0M", "21", False),
    ],
)
def test_jumps(cli, old, new, position, warns):
    result = vcf_of(cli, text := case("name-jump").replace(old, new))
    assert [site["POS"] for site in parse(result.stdout)[1]] == [position]
    assert ("later positions are uncertain" in result.stderr) == warns
    (bases,) = fasta_records(cli("find", "-", "--format", "reference", input=text).stdout).values()
    assert bases == "ACGTATTCA" + "N" * (int(position) - 14) + "GGATCAAGC"


def test_the_reference_has_n_where_the_graph_has_nothing(cli):
    options = "--reference", "two", "--format", "reference", "--contig-names", "short"
    fasta = cli("find", "-", *options, input=case("name-offset-field")).stdout
    assert fasta_records(fasta) == {"chr1": "N" * 1000 + "ACGTGTTCA" + "N" * 3991 + "GGATTAAGC"}


def test_what_would_be_ambiguous_is_refused(cli):
    text = graph({"r#1#c": A, "r#2#c": G})
    options = "--format", "vcf", "--reference", "r", "--contig-names", "short"
    assert "the short name 'c'" in cli("find", "-", *options, input=text, status=1).stderr
    result = cli(
        "find", "-", "--format", "reference", input=graph({"c:0-9": A, "c:5-14": G}), status=1
    )
    assert "Reference paths overlap on c" in result.stderr
    assert "has no one sequence" in result.stderr


PLAIN = graph({"HG1.1.ctg": G, "HG1.2.ctg": A, "chr1": A, "junk": G})
MAP = (
    "path\tsample\thaplotype\trole\nHG1.1.ctg\tHG1\t1\nHG1.2.ctg\tHG1\t2\n"
    "chr1\tref\t\treference\njunk\t\t\tnone\n"
)


@pytest.mark.parametrize(
    "data",
    [
        MAP.encode(),
        MAP.replace("\n", "\r\n").encode("utf-16"),
        MAP.replace("\t", ",").encode("utf-8-sig"),
        ("# mine\n\n" + MAP.replace("\t", ";").replace("path;sample", "Path;Sample")).encode(),
    ],
    ids=["plain", "utf-16", "csv", "semicolons"],
)
def test_a_path_map(cli, tmp_path, data):
    (tmp_path / "map").write_bytes(data)
    assert spelled_out(vcf_of(cli, PLAIN, "--path-map", tmp_path / "map").stdout) == [
        "chr1 5 LV=0 A HG1=G|A"
    ]


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_printed_map_changes_nothing(cli, tmp_path, path):
    options = path.with_suffix(".records").read_text().splitlines()[0].split()[1:]
    naming = options if "--reference" in options else []
    (tmp_path / "map").write_text(printed := cli("paths", path, *naming).stdout)
    if printed:
        mapped = cli("find", path, "--format", "vcf", "--path-map", tmp_path / "map")
        assert mapped.stdout == cli("find", path, "--format", "vcf", *naming).stdout
        assert cli("paths", path, "--path-map", tmp_path / "map").stdout == printed
    else:
        assert "\nP\t" not in path.read_text()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n", "is empty"),
        ("chr1\n", "line 1: a row needs a path and its sample"),
        ("chr1\ta\nchr1\tb\n", "line 2: the path 'chr1' is given again"),
        ("chr1\ta\t1\tc\tten\n", "the start 'ten'"),
        ("chr1\ta\t1\tc\t0\tboss\n", "the role 'boss'"),
        ("chr9\ta\n", "names none of this graph's paths"),
    ],
)
def test_a_bad_map_is_refused(cli, tmp_path, text, cause):
    (tmp_path / "map").write_text(text)
    assert cause in cli("find", "-", "--path-map", tmp_path / "map", input=PLAIN, status=1).stderr


def test_a_partial_map_is_warned_of(cli, tmp_path):
    (tmp_path / "map").write_text("chr1 ref\nabsent x 1\n")
    said = cli("paths", "-", "--path-map", tmp_path / "map", input=PLAIN).stderr
    assert "lacks 1 path(s) of the path map: absent" in said
    assert "lacks 3 path(s), so their names count" in said


def test_tags_with_no_type(cli, tmp_path):
    text = "H\tRS:r\nS\t1\t*\tLN:100\tKC:7\nS\t2\tA\tSN:x\nL\t1\t+\t2\t+\tRC:3\n"
    text += "P\tq\t2+\nP\tr\t1+,2+\tXX:y\n"
    result = cli("find", "-", "--format", "gfa", input=text)
    assert records_of(result.stdout) == records_of(text)
    assert result.stderr.count("have no type") == 1
    assert cli("find", "-", "--format", "bed", input=text).stdout.startswith("r\t100\t100\t")
    untyped = case("site-no-paths").replace(":Z:", ":").replace(":i:", ":")
    assert spelled_out(vcf_of(cli, untyped).stdout) == ["chr1 4 LV=0 TA ALT=TGGGG"]
    for joined in ("S\t1\tA\tKC:7S\t2\tC\n", "S\t1\t*\tLN:7H\tVN:Z:1.0\n", "S\t1\tLN:7\n"):
        assert "line 1" in cli("find", "-", input=joined, status=1).stderr


@pytest.mark.parametrize(
    "text",
    ["S\t1\tA\nS\t2\tC\nL\t1\t+\t2\t+\t0M\n", "S\t1\t*\nS\t2\tC\nL\t1\t+\t2\t+\t0M\nP\tp\t1+,2+\n"],
)
def test_a_refusals_advice_works(cli, text):
    said = cli("find", "-", "--format", "vcf", input=text, status=1).stderr
    (advice,) = re.findall(r"--format \w+", said)
    assert ">1>2" in cli("find", "-", *advice.split(), input=text).stdout


def test_whole_numbers_of_a_path_map_may_have_a_point(tmp_path):
    (tmp_path / "graph.gfa").write_text(PLAIN)
    (tmp_path / "map.csv").write_text("path,sample,haplotype,start\nHG1.2.ctg,HG1,2.0,100.0\n")
    row = ultralca.paths(tmp_path / "graph.gfa", path_map=tmp_path / "map.csv")[1]
    assert (row["path"], row["haplotype"], row["start"]) == ("HG1.2.ctg", "2", 100)


@pytest.mark.parametrize("format", ["reference", "vcf"])
def test_the_reference_is_told_once(cli, format):
    options = "--format", format, "--reference", "chr1"
    assert cli("find", "-", *options, input=PLAIN).stderr.count("Reference:") == 1
