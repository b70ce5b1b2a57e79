"""A genome is annotated, asked and reported as one."""

import io
import re

import pytest

from tests.annotations.conftest import GENES, PATHS, SEQUENCES, TABLE, ask
from tests.store.queries.graphs import gfa

NAME = "annotated genome"
SECOND = {"ref#0#chr7": "1+,2+,4+", "A#1#a7": "1+,3+,4+", "A#2#a8": "1+,3+,4+"}
SECOND |= {"B#1#b7": "1+,2+,4+", "B#2#b8": "1+,2+,4+"}


@pytest.fixture(scope="module")
def genome(pinned, file, tmp_path_factory):
    folder = tmp_path_factory.mktemp("genome")
    (folder / "six.gfa").write_text(gfa(SEQUENCES, PATHS))
    (folder / "seven.gfa").write_text(gfa({n: SEQUENCES[n] for n in range(1, 5)}, SECOND))
    pinned.run_many([folder / "six.gfa", folder / "seven.gfa"], genome=NAME)
    table = TABLE.replace("north", "<i>north").replace("C\t\n", "C\tsouth\n")
    report = pinned.annotate(NAME, genes=file(GENES), samples=file(table))
    assert (report.genes, report.genes_outside) == (5, 1)
    return NAME


def test_a_gene_goes_to_its_member(pinned, genome):
    rows = ask(pinned, genome, "gene_matrix", "member gene A#1 C#1")
    assert {("six", "TWIN", 2, 3), ("seven", "ELSEWHERE", 1, None)} < set(rows)
    assert pinned.verify(genome) == []


def test_fst_is_summed_over_the_members(pinned, genome):
    groups = {"by": "place", "group": "<i>north", "other": "south"}
    windows = {
        row[0]: row[1:] for row in ask(pinned, genome, "fst", "member bases sites fst", **groups)
    }
    assert windows["seven"] == (21, 1, 1)
    ((bases, sites, fst),) = ask(pinned, genome, "fst", "bases sites fst", per="total", **groups)
    assert (bases, sites) == (154, windows["six"][1] + 1)
    assert windows["six"][2] < fst < 1
    assert ask(pinned, genome, "fst", "member", contig="chr7", **groups) == [("seven",)]


def test_positions(pinned, genome, file):
    (row,) = pinned.locate(genome, "a7:5", on="ref")
    assert (row["member"], row["contig"], row["position"]) == ("seven", "ref#0#chr7", 5)
    pinned.lift(genome, file("chr7\t0\t5\nchr6\t0\t5\n"), out := io.BytesIO(), to="A#1")
    assert out.getvalue() == b"A#1#a7\t0\t5\nA#1#a1\t0\t5\n"


def test_the_report(pinned, genome):
    pinned.report(genome, out := io.BytesIO())
    page = out.getvalue().decode()
    counts = dict(re.findall(r"<dt>(.*?)</dt><dd>(.*?)</dd>", page))
    assert (counts["segments"], counts["haplotypes"], counts["genes"]) == ("17", "7", "5")
    assert (counts["core"], counts["shell"], counts["with copies that vary"]) == ("1", "4", "2")
    assert "0× (1), 1× (5)" in page  # noqa: RUF001
    assert "<td>seven</td><td><code>&gt;1&gt;4" in page
    assert "&lt;i&gt;north" in page and "<i>north" not in page
