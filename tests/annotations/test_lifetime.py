"""What annotating again, a fault, `classify`, `--replace` and `drop` do to annotations."""

import pytest

from tests.annotations.conftest import GENES, ask
from tests.store.queries.graphs import gfa
from tests.store.tools import census
from ultralca import InputError
from ultralca.store.access.connection import Transaction


def answers(database, name):
    return [
        ask(database, name, "in_gene", "id exon ref_start", gene="FIRST"),
        ask(database, name, "gene_copies", "haplotype copies group", gene="TWIN", by="place"),
    ]


def test_the_command_reports_what_it_left_out(cli, pinned_server, pinned, store, file):
    name = store(pinned)
    options = ["--genes", file(GENES), "--samples", file("id,place\nA,x\nZ,y\n")]
    assert cli("annotate", name, *options, server=pinned_server).stdout.splitlines() == [
        f"{name}: 4 genes on ref#0#chr6",
        "outside the graph, and left out: 2",
        "partly outside the graph: EDGE",
        f"{name}: 1 sample with id, place",
        "only in the graph: ref, B, C",
        "only in the table: Z",
    ]


def test_annotating_again_replaces_and_drop_leaves_nothing(pinned, store, file):
    before = census(pinned)
    name = store(pinned)
    pinned.annotate(name, genes=file("6\t0\t5\tX\n6\t9\t12\tX\n"))
    with pytest.raises(InputError, match="no gene 'FIRST'"):
        answers(pinned, name)
    with pytest.raises(InputError, match="2 genes are named 'X'"):
        ask(pinned, name, "in_gene", "id", gene="X")
    assert ask(pinned, name, "in_gene", "id", gene="X@ref#0#chr6:10") == [(">1>4",)]
    odd = "a `b` $c'"
    pinned.annotate(name, samples=file(f"sample\t{odd}\tname\nB\t{odd}\tBo\n"))
    cypher = "MATCH (s:Sample {graph: $g}) RETURN properties(s) ORDER BY s.name LIMIT 2"
    assert pinned.query(cypher, {"g": name}).rows == [
        [{"graph": name, "name": "A"}],
        [{"graph": name, "name": "B", "sample": "B", odd: odd, "name_": "Bo"}],
    ]
    pinned.drop(name)
    assert census(pinned) == before


def test_a_refused_or_interrupted_one_changes_no_answer(pinned, store, file, monkeypatch):
    name = store(pinned)
    before, nodes = answers(pinned, name), census(pinned)
    genes, table = file("chr6\t0\t133\tFIRST\n"), file("sample,place\nA,moon\n")
    with pytest.raises(InputError, match=r"the file has NC_6, and the graph has ref#0#chr6:1-133"):
        pinned.annotate(name, genes=file("NC_6\t0\t9\tX\n"), samples=table)
    with pytest.raises(InputError, match="names none of this graph's samples"):
        pinned.annotate(name, genes=genes, samples=file("sample,place\nZ,moon\n"))
    assert census(pinned) == nodes
    run = Transaction.run
    for last in ("link_sites", "link_copies", "set_samples"):

        def interrupted(self, statement, /, *, last=last, **parameters):
            rows = run(self, statement, **parameters)
            if statement.endswith(last):
                raise KeyboardInterrupt
            return rows

        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Transaction, "run", interrupted)
            pinned.annotate(name, genes=genes, samples=table)
        assert answers(pinned, name) == before
    pinned.annotate(name, genes=file(GENES))
    assert census(pinned) == nodes


def test_classify_makes_them_anew(pinned, store, file):
    name = store(pinned)
    before = answers(pinned, name)
    pinned.classify(name, reference="B#2")
    assert answers(pinned, name) == [[(">4>6", False, 72), (">1>4", True, 122)], before[1]]
    pinned.classify(name, path_map=file("A#1#a1\tZ\t1\nA#2#a2\tZ\t2\nC#2#c2\tC\t2\t\t\tnone\n"))
    assert answers(pinned, name)[1] == [
        ("B#1", 2, "south"),
        ("B#2", 2, "south"),
        ("C#1", 3, None),
        ("Z#1", 2, "north"),
        ("Z#2", 2, "north"),
        ("ref#0", 2, None),
    ]
    pinned.classify(name, snarls=file("1\n1+ 4-\n"))
    assert answers(pinned, name)[0] == before[0][:1]
    pinned.classify(name)
    assert answers(pinned, name) == before
    assert pinned.verify(name) == []


def test_they_go_with_a_graph_that_is_replaced(pinned, store, small_gfa, caplog):
    name = store(pinned)
    pinned.run(small_gfa, name=name, replace=True)
    assert "annotate the new one" in caplog.text
    with pytest.raises(InputError, match="--genes FILE"):
        answers(pinned, name)
    left = """MATCH (n:Gene|Sample|Haplotype|AnnotationFile {graph: $g})
        RETURN labels(n)[0] AS label, count(n), count(n.place) ORDER BY label"""
    assert pinned.query(left, {"g": name}).rows == [["Haplotype", 7, 0], ["Sample", 4, 0]]


def test_a_graph_with_only_rgfa_tags_has_sites_but_no_copies(pinned, file):
    rows = [("a", "AAAA", "chr1", 0, 0), ("b", "CC", "chr1", 4, 0), ("c", "GG", "chr1", 6, 0)]
    rows.append(("x", "T", "other", 0, 1))
    text = "".join("S\t{}\t{}\tSN:Z:{}\tSO:i:{}\tSR:i:{}\n".format(*row) for row in rows)
    text += "".join(f"L\t{a}\t+\t{b}\t+\t0M\n" for a, b in ("ab", "bc", "ax", "xc"))
    pinned.run(file(text, ".gfa"), name="annotated rGFA")
    pinned.annotate("annotated rGFA", genes=file("1\t2\t7\tG\n"))
    assert ask(pinned, "annotated rGFA", "in_gene", "id ref_start", gene="G") == [(">a>c", 4)]
    assert ask(pinned, "annotated rGFA", "gene_copies", "copies", gene="G") == []
    assert [row["position"] for row in pinned.locate("annotated rGFA", "chr1:5")] == [5]


def test_genes_on_another_haplotype(pinned, store, file):
    name = store(pinned)
    for contig, on in (("A#2#a2", None), ("a2", None), ("a2", "A#2")):
        pinned.annotate(name, genes=file(f"{contig}\t125\t150\tNEW\n"), on=on)
        assert ask(pinned, name, "in_gene", "id", gene="NEW") == [(">11>13",)]
        copies = dict(ask(pinned, name, "gene_copies", "haplotype copies", gene="NEW"))
        assert (copies["A#2"], copies["A#1"], copies["ref#0"], copies["C#2"]) == (1, 0, 0, None)
    with pytest.raises(InputError, match="No gene"):
        pinned.annotate(name, genes=file("a2\t125\t150\tNEW\n"), on="B")
    # A file for the reference is not put on a sample that happens to have another of its contigs.
    report = pinned.annotate(name, genes=file("chr6\t0\t9\tX\na2\t0\t9\tY\n"))
    assert (report.genes, report.genes_outside) == (1, 1)


def test_positions_count_overlaps_and_offsets(pinned, file):
    text = gfa({1: "ACGT", 2: "GTAA", 3: "AACC"}, {"r#0#c:100-108": "1+,2+,3+", "s#1#d": "3-,2-"})
    pinned.run(file(text.replace("0M", "2M"), ".gfa"), name="overlapping places")
    rows = pinned.locate("overlapping places", "c:105")
    assert [(r["position"], r["strand"]) for r in rows] == [(105, "+"), (4, "-")]


def test_a_contig_that_gff3_escapes(pinned, store, file):
    name = store(pinned)
    genes = "##gff-version 3\nref%230%23chr6\t.\tgene\t5\t30\t.\t+\t.\tID=a;Name=A\n"
    report = pinned.annotate(name, genes=file(genes))
    assert (report.genes, report.contigs) == (1, ["ref#0#chr6"])
