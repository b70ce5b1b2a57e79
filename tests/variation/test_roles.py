"""A path is not always one haplotype: what the file tells, and warnings where it cannot."""

import re
import shlex

import pytest

import ultralca
from tests.api.genome.genomes import gbz_of
from tests.data import PUBLIC, PUBLIC_FILES, ROOT, needs_public
from tests.formats.gbz.graphs import PUBLIC_GBZ, needs_gbz
from tests.formats.vcf.reading import graph_of, parse, spelled_out, vcf_of
from tests.plain_gfa import read_text
from ultralca.dataset import shards

DOUBTFUL = ROOT / "tests" / "doubtful_paths"
GENERIC = (ROOT / "tests" / "vcf_cases" / "role-generic-reference.gfa").read_text()
SEGMENTS = dict(
    zip("1234567", ["ACGTACGTAC", "A", "G", "TTCATTCATT", "C", "T", "GGATGGATGG"], strict=True)
)
AC, GT = "1 2 4 5 7", "1 3 4 6 7"
TWO_SNPS = re.sub(r"P\t.*\n", "", graph_of(SEGMENTS, {"a": AC, "b": GT}))


def with_walks(*walks, graph=TWO_SNPS):
    return graph + "".join("\t".join(["W", *walk.split()]) + "\n" for walk in walks)


def renumbered(text, by=10):
    """The same graph on other segments, as another component."""

    def shifted(line):
        fields = line.split("\t")
        for at in {"S": [1], "L": [1, 3], "W": [6], "P": [2]}.get(fields[0], []):
            fields[at] = re.sub(r"\d+", lambda id: str(int(id[0]) + by), fields[at])
        return "\t".join(fields)

    return "\n".join(map(shifted, text.split("\n")))


@pytest.fixture
def look(tmp_path, caplog):
    """Each path as `sample haplotype contig start role`, and the warnings."""

    def run(text, **options):
        (tmp_path / "graph").write_bytes(text if isinstance(text, bytes) else text.encode())
        caplog.clear()
        rows = ultralca.paths(tmp_path / "graph", **options)
        said = [record.getMessage() for record in caplog.records if record.levelname == "WARNING"]
        return [" ".join(map(str, list(row.values())[1:])) for row in rows], said

    return run


@needs_gbz
@pytest.mark.parametrize("file", ["example-v1.gbz", "example-v3.gbz", "example.gfa"])
def test_the_generic_paths_are_the_reference(cli, file):
    vcf = cli("find", PUBLIC_GBZ / file, "--format", "vcf").stdout
    named = "--reference", "A", "--reference", "B"
    assert vcf == cli("find", PUBLIC_GBZ / file, "--format", "vcf", *named).stdout
    assert spelled_out(vcf)[0] == "A 2 LV=0 A sample=A|T"


@pytest.mark.parametrize(
    ("old", "new", "reference"),
    [
        ("P\tchr1", "P\tConsensus_1", ["chr2"]),
        ("P\tchr", "P\thg#0#chr", ["hg#0#chr1", "hg#0#chr2"]),
        ("P\tchr", "P\ts#3#chr", ["s#1#chr1:0-9", "s#1#chr2:0-9"]),
        ("S\t1\t", "H\tRS:Z:chr2\nS\t1\t", ["chr2"]),
        (
            "W\ts\t2",
            "W\t_gbwt_ref\t0",
            [*(f"_gbwt_ref#0#chr{n}:0-9" for n in "12"), "chr1", "chr2"],
        ),
    ],
)
def test_which_paths_are_generic(tmp_path, old, new, reference):
    (tmp_path / "graph").write_text(GENERIC.replace(old, new))
    rows = ultralca.paths(tmp_path / "graph")
    assert [row["path"] for row in rows if row["role"] == "reference"] == reference


def test_a_sample_that_is_really_called_unknown(look, tmp_path):
    text = with_walks("r 0 c 0 32 >1>2>4>5>7", "unknown 1 c 0 32 >1>3>4>6>7")
    assert look(text)[0][1] == "unknown#1  c 0 sample"
    assert look(text, reference="unknown")[0][1] == "unknown 1 c 0 reference"
    (tmp_path / "map").write_text("unknown#1#c\tunknown\t1\n")
    assert look(text, path_map=tmp_path / "map")[0][1] == "unknown 1 c 0 sample"


@pytest.mark.parametrize("as_gbz", [False, True])
@pytest.mark.parametrize(
    ("starts", "places", "warning"),
    [
        (("0 11", "1 22"), ["x#0 0", "x#1 0"], "is a counter"),
        (("3 14", "6 27"), ["x#3 0", "x#6 0"], "is a counter"),
        (("0 11", "11 32"), ["x 0", "x 11"], None),
        (("100 111", "110 131"), ["x 100", "x 110"], "overlap, so those bases count twice"),
        (("0 11", "0 21"), ["x 0", "x~2 0"], "begin at the same base"),
    ],
)
def test_the_starts_of_fragments(look, as_gbz, starts, places, warning):
    walks = f"a 1 x {starts[0]} >1>3", f"a 1 x {starts[1]} >4>6>7"
    text = with_walks("r 0 c 0 32 >1>2>4>5>7", *walks)
    rows, said = look(gbz_of(text) if as_gbz else text)
    assert rows[1:] == [f"a 1 {place} sample" for place in places]
    assert [warning in line for line in said] == ([True] if warning else [])


def test_counters_of_the_reference(cli):
    walks = with_walks("r 0 c 0 10 >1", "r 0 c 1 22 >4>5>7", "a 1 x 0 32 >1>3>4>6>7")
    assert spelled_out(vcf_of(cli, walks).stdout) == ["r#0#c#1 11 LV=0 C a=T"]
    generic = with_walks("a 1 x 0 32 >1>3>4>6>7") + "P\tc\t1+\nP\tc[1]\t4+,5+,7+\n"
    assert spelled_out(vcf_of(cli, generic).stdout) == ["c#1 11 LV=0 C a=T"]


@pytest.mark.parametrize("line", [-1, -2], ids=["sample", "reference"])
def test_a_line_that_stands_twice_changes_nothing(cli, line):
    once = "H\tRS:Z:r\n" + with_walks("r 0 c 0 32 >1>2>4>5>7", "a 1 x * * >1>3>4>6>7")
    twice = once + once.splitlines()[line] + "\n"
    for format in ("vcf", "json", "reference"):
        results = [cli("find", "-", "--format", format, input=text) for text in (once, twice)]
        assert results[0].stdout == results[1].stdout
        assert "stand twice" in results[1].stderr


GENES = {"C4A": "2 4 5", "back": "-7 -5"}
DOUBTS = {
    **{path.stem: path.read_text() for path in DOUBTFUL.glob("*.gfa")},
    "genes": graph_of(SEGMENTS, {"r#0#c": GT, "a#1#c": AC, **GENES}),
    "genes-among-plain-names": graph_of(SEGMENTS, {"r": AC, "a": GT, **GENES}),
    "genes-beside-walks": with_walks("a 1 x 0 32 >1>2>4>5>7") + "P\tC4A\t2+,4+\n",
    "homologous-reference": graph_of(SEGMENTS, {"p#0#c_1": AC, "p#0#c_2": GT, "a#1#c": GT}),
    "two-generic-genomes": with_walks(
        "a 1 x 0 32 >1>3>4>6>7", graph=graph_of(SEGMENTS, {"hg": AC, "chm": GT})
    ),
    "second-chromosome": graph_of(SEGMENTS, {"chr1": "1 2", "chr2": "4 5 7", "a": "1 3"}),
}


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("diploid-reference", "ref#1#chr1:0-32 and ref#2#chr1:0-32.*--reference 'ref#1'"),
        ("four-homologues", "in potato#0.*homologues.*--path-map"),
        ("fragment-counters", "a#1#x.*counter.*--path-map"),
        ("same-line-twice", "twice.*--path-map, in which it is a#1#x:0-32~2"),
        ("weights", r"WT.*\(ref#0 for 80, unknown#1 for 9\).*--distinct.*--path-map"),
        ("genes", "odgi inject.*: C4A, back.*--path-map"),
        ("genes-among-plain-names", "odgi inject.*: C4A, back.*--path-map"),
        ("genes-beside-walks", "odgi inject.*: C4A.*--path-map"),
        ("homologous-reference", "p#0#c_1 and p#0#c_2.*homologues.*--path-map"),
        ("two-generic-genomes", "in hg and chm.*--reference hg"),
        ("second-chromosome", "^chr2 .*nothing with the reference.*--reference"),
    ],
)
def test_a_doubt_is_one_warning_that_a_path_map_settles(cli, look, tmp_path, case, words):
    rows, (warning,) = look(text := DOUBTS[case])
    assert re.search(words, warning)
    assert warning in vcf_of(cli, text).stderr
    (tmp_path / "map").write_text(cli("paths", "-", input=text).stdout)
    assert look(text, path_map=tmp_path / "map") == (rows, [])


@pytest.mark.parametrize("case", ["diploid-reference", "two-generic-genomes"])
def test_the_reference_that_is_suggested_gives_each_site_once(cli, look, case):
    (warning,) = look(DOUBTS[case])[1]
    option = shlex.split(re.search(r"--reference .*(?=\.$)", warning)[0])
    assert look(DOUBTS[case], reference=option[1])[1] == []
    assert [s["POS"] for s in parse(vcf_of(cli, DOUBTS[case], *option).stdout)[1]] == ["11", "22"]


def test_a_diploid_reference_is_doubted_unless_both_haplotypes_are_named(look):
    assert look(DOUBTS["diploid-reference"], reference="ref")[1]
    assert not look(DOUBTS["diploid-reference"], reference=["ref#1", "ref#2"])[1]


@pytest.mark.parametrize("separator", "\t,;")
@pytest.mark.parametrize("title", ["Table S2", "Paths, as of May; edited\n", "Paths\t\t"])
def test_a_map_with_a_title_above_its_header(look, tmp_path, title, separator):
    rows = ["Sample", "Path", "Haplotype"], ["other", "ref#0#chr1", "2"]
    (tmp_path / "map").write_text("\n".join([title, *map(separator.join, rows)]))
    assert look(DOUBTS["four-homologues"], path_map=tmp_path / "map")[0][0].startswith("other 2 ")


def test_a_map_makes_homologues_a_tetraploid(cli, tmp_path):
    rows = [f"potato#0#chr1_{n}\tpotato\t{n}\n" for n in range(1, 5)]
    (tmp_path / "map").write_text("".join(["ref#0#chr1\tref\n", *rows]))
    vcf = vcf_of(cli, DOUBTS["four-homologues"], "--path-map", tmp_path / "map").stdout
    assert spelled_out(vcf)[0] == "ref#0#chr1 11 LV=0 A potato=A|G|G|G"


@needs_public
def test_genes_that_were_injected_into_a_real_graph(look):
    text = read_text(PUBLIC / "chr6.C4.gfa.gz")
    steps = re.search(r"P\tgrch38\S+\t(\S+)", text)[1].split(",")
    (warning,) = look(text + f"P\tC4A\t{','.join(steps[200:900])}\t*\n")[1]
    assert ": C4A." in warning


@needs_public
@pytest.mark.parametrize(
    "file", [*PUBLIC_FILES, "../vg-vcf/finch.gfa.gz", "../vg-vcf/yeast.gfa.gz"]
)
def test_a_clean_graph_gets_no_warning(look, file):
    assert look((PUBLIC / file).read_bytes())[1] == []


@pytest.fixture(params=["gfa files", "gbz files", "components"])
def as_genome(request, cli, tmp_path, monkeypatch):
    """The VCF of two graphs as a genome, which must be that of both in one file, and messages."""

    def run(one, other, *options):
        texts = [one, renumbered(other)]
        whole = "".join(texts)
        contents = {
            "gfa files": lambda: [text.encode() for text in texts],
            "gbz files": lambda: [gbz_of(text) for text in texts],
            "components": lambda: [gbz_of(whole)],
        }[request.param]()
        files = [tmp_path / f"part{number}" for number in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content)
        monkeypatch.setattr(shards, "SHARD_NODES", 1)
        result = cli("find", *files, "--format", "vcf", *options)
        assert spelled_out(result.stdout) == spelled_out(vcf_of(cli, whole, *options).stdout)
        return spelled_out(result.stdout), result.stderr

    run.has_files = request.param != "components"
    return run


def chromosome(contig, *more, reference="r", header=""):
    walks = f"{reference} 0 {contig} 0 32 >1>2>4>5>7", f"s 1 {contig} 0 32 >1>3>4>6>7"
    return header + with_walks(*walks, *more)


def test_a_genome_has_all_its_generic_paths(as_genome):
    parts = [with_walks(f"s 1 {c} 0 32 >1>3>4>6>7") + f"P\t{c}\t1+,2+,4+,5+,7+\n" for c in "AB"]
    assert as_genome(*parts)[0][::2] == ["A 11 LV=0 A s=G", "B 11 LV=0 A s=G"]


def test_counters_and_repeated_lines_in_a_genome(as_genome):
    one = chromosome("A", "t 1 x 0 32 >1>3>4>6>7", "r 0 A 0 32 >1>2>4>5>7")
    records, said = as_genome(one, chromosome("B", "t 1 x 1 33 >1>3>4>6>7"))
    assert len(records) == 4
    assert (said.count("is a counter"), said.count("stand twice")) == (1, 1)


def test_anonymous_walks_in_a_genome(as_genome):
    records, said = as_genome(*(chromosome(c, f"unknown 1 {c} 0 32 >1>3>4>6>7") for c in "AB"))
    assert records[0] == "r#0#A 11 LV=0 A s=G unknown#1=G"
    assert ("someone else in each" in said) == as_genome.has_files


def test_homologues_in_a_genome(as_genome):
    said = as_genome(chromosome("A"), chromosome("B", "s 1 B_2 0 32 >1>2>4>6>7"))[1]
    assert said.count("If they are homologues") == 1


def test_files_whose_headers_differ(cli, tmp_path):
    files = [tmp_path / "A.gfa", tmp_path / "B.gfa"]
    for file, tag in zip(files, ("r s", "s r"), strict=True):
        file.write_text(chromosome(file.stem, header=f"H\tRS:Z:{tag}\n"))
    assert "RS tags differ ('r s', 's r'), and r is" in cli("find", *files).stderr
    assert "RS" not in cli("find", *files, "--reference", "s").stderr
    files[1].write_text(chromosome("B", header="H\tRS:Z:r\n"))
    assert "differ" not in cli("find", *files).stderr
