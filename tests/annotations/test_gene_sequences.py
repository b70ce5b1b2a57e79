"""Each haplotype's own sequence of a gene or region, and whether it has the gene at all."""

import io
import logging
import re
import subprocess
from collections import Counter

import pytest

import ultralca
from tests.annotations.conftest import PATHS, SEQUENCES, ask
from tests.annotations.test_c4 import GRAPH, c4  # noqa: F401
from tests.data import PUBLIC, ROOT, needs_public
from tests.formats.vcf.reading import graph_of
from tests.plain_gfa import PlainGfa, read_text
from tests.variants.genomes import Segments, reverse_complement, turn
from ultralca import InputError, Selection


def written(results, format, **selection):
    results.write_region(out := io.BytesIO(), format, Selection(**selection))
    return out.getvalue().decode()


def copies(results, **selection):
    records = (text.split("\n") for text in written(results, "fasta", **selection).split(">")[1:])
    return {name: "".join(lines) for name, *lines in records}


def check_against_paths(found, text):
    gfa = PlainGfa.parse(text)
    paths = []
    for name, steps in gfa.paths:
        contig, start = re.fullmatch(r"(.+?)(?::(\d+)-\d+)?", name).groups(0)
        paths.append((contig, int(start), gfa.spell(steps)))
    for name, bases in found.items():
        contig, first, last, strand = re.fullmatch(r"(.+):(\d+)-(\d+) strand=(.)", name).groups()
        there = [
            whole[int(first) - 1 - start : int(last) - start]
            for own, start, whole in paths
            if own == contig
        ]
        assert (bases if strand == "+" else reverse_complement(bases)) in there


def test_a_record_for_each_copy(database, small, small_gfa):
    found = copies(database.results(small), gene="TWIN")
    check_against_paths(found, small_gfa.read_text())
    haplotypes = Counter(name.rpartition("#")[0] for name in found)
    assert haplotypes == {"ref#0": 2, "A#1": 2, "A#2": 2, "B#1": 2, "B#2": 2, "C#1": 3}
    assert set(found.values()) == {SEQUENCES[7] + base + SEQUENCES[10] for base in "GT"}
    assert list(copies(database.results(small), gene="TWIN", samples=["B#2"])) == [
        "B#2#b2:21-41 strand=-",
        "B#2#b2:42-62 strand=-",
    ]


@pytest.mark.parametrize("format", ["fasta", "gfa"])
@pytest.mark.parametrize("chosen", [{}, {"samples": ["A", "C#1"]}])
def test_a_file_and_the_database_give_the_same(database, small, small_gfa, format, chosen):
    stored, file = (
        sorted(written(results, format, region="chr6:5-75", **chosen).splitlines())
        for results in (database.results(small), ultralca.find(small_gfa))
    )
    assert stored == file
    assert any("B#1" in line for line in file) == (not chosen)


def test_the_subgraph_has_the_segments_and_the_paths_there(cli, small_gfa):
    part = PlainGfa.parse(cli("find", small_gfa, "--format", "gfa", "--region", "chr6:5-15").stdout)
    assert part.sequences == {str(n): SEQUENCES[n] for n in (1, 2, 3, 4)}
    assert [name.partition(":")[0] for name, _ in part.paths] == list(PATHS)


def test_a_gene_is_read_on_its_own_strand(pinned, file, caplog):
    s = Segments()
    left, gene, right, (old, new) = s.new(100), s.new(60), s.new(100), s.snp()
    paths = {"ref": [left, gene, old, right], "x": turn([left, gene, new, right]), "y": [right]}
    pinned.run(file(s.graph(paths), ".gfa"), name="reverse gene")
    pinned.annotate("reverse gene", genes=file("ref\t110\t161\tG\t0\t-\n"))
    with caplog.at_level(logging.INFO, "ultralca"):
        found = copies(pinned.results("reverse gene"), gene="G")
    assert found == {
        "ref:111-161 strand=-": reverse_complement(s[gene][10:] + s[old]),
        "x:101-151 strand=+": reverse_complement(s[gene][10:] + s[new]),
    }
    assert "have none of the gene 'G': y." in caplog.text


def test_links_that_overlap(file):
    sequences = {"a": "ACGTTG", "b": "TGCCAA", "c": "TGTCAA", "d": "AAGGCT"}
    text = graph_of(sequences, {"ref": "a b d", "x": "a c d"}, "2M")
    assert copies(ultralca.find(file(text, ".gfa")), region="ref:2-13") == {
        "ref:2-13 strand=+": "CGTTGCCAAGGC",
        "x:2-13 strand=+": "CGTTGTCAAGGC",
    }


def test_mistakes_are_named(small_gfa):
    results = ultralca.find(small_gfa)
    with pytest.raises(InputError, match="Select a gene or a region"):
        written(results, "fasta")
    with pytest.raises(InputError, match="No chosen path has any of the region"):
        written(results, "fasta", region="chr6:100-110", samples=["C#2"])


@needs_public
def test_c4(pinned, c4, cli, pinned_server, tmp_path, monkeypatch):  # noqa: F811
    found = copies(pinned.results(c4), gene="C4A")
    assert len(found) == 172
    check_against_paths(found, read_text(GRAPH))

    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "recipes.md").read_text()
    export, *commands = re.search(r"```sh\n(ultralca export C4 .*?)```", page, re.S)[1].splitlines()
    done = cli("export", c4, *export.split()[3:], server=pinned_server)
    assert "C4A shares its segments with C4B" in done.stderr
    subprocess.run("\n".join(commands), shell=True, check=True)
    with_c4b = set((tmp_path / "c4b.txt").read_text().split())
    assert len({name.rpartition("#")[0] for name in found} - with_c4b) == 23


@needs_public
def test_genes_that_share_their_segments_say_so(pinned, c4, caplog):  # noqa: F811
    assert ask(pinned, c4, "gene_copies", "shares_with", gene="C4B")[0] == (["C4A"],)
    found = dict(ask(pinned, c4, "gene_classes", "gene shares_with"))
    assert (found["C4A"], found["C4B"]) == (["C4B"], ["C4A"])
    caplog.clear()
    ask(pinned, c4, "gene_matrix", "gene")
    assert "share their segments with another" in caplog.text


def test_a_gene_within_another_shares_nothing(pinned, small_gfa, file):
    pinned.run(small_gfa, name="nested genes")
    pinned.annotate("nested genes", genes=file("chr6\t4\t60\tOUTER\nchr6\t10\t30\tINNER\n"))
    assert ask(pinned, "nested genes", "gene_classes", "shares_with") == [(None,), (None,)]


@needs_public
def test_a_gene_on_its_own_segment_is_there_and_one_under_n_is_unknown(pinned):
    case = PUBLIC.parent / "sequence-cases" / "gene-in-gap.gfa"
    name = pinned.run(case).name
    pinned.annotate(name, genes=case.with_suffix(".bed"))
    assert ask(pinned, name, "gene_copies", "sample copies share", gene="G1") == [
        ("ref", 1, 1),
        ("s1", 1, 0.99),
        ("s2", None, None),
        ("s3", 1, 1),
    ]
    assert ask(pinned, name, "gene_classes", "present absent unknown") == [(3, 0, 1)]
    assert pinned.verify(name) == []
