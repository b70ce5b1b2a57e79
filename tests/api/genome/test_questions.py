"""A question to a genome goes to the member that has its subject, or to all of them."""

import io

import pytest

import ultralca
from tests.api.genome.genomes import COMPONENTS, write_genome
from tests.conftest import open_database
from ultralca.store.asking import library

MEMBERS = [c._replace(name=f"ask-{c.name}") for c in COMPONENTS if c.name in ("late", "y", "early")]
GENES = "chrY\t5\t40\tSRY\nchr2\t5005\t5040\tLATE\n"


@pytest.fixture(scope="module")
def database(pinned_server, tmp_path_factory):
    """`ask` is a genome, and `ask whole` the same as one graph."""
    folder = tmp_path_factory.mktemp("ask")
    genome = write_genome(folder, MEMBERS)
    (folder / "genes.bed").write_text(GENES)
    (folder / "samples.tsv").write_text("sample\tplace\na\tnorth\nb\tsouth\nc\tsouth\nd\tnorth\n")
    with open_database(pinned_server) as database:
        database.run_many(genome.files, genome="ask")
        database.run(genome.whole, name="ask whole")
        for name in ("ask", "ask whole"):
            database.annotate(name, genes=folder / "genes.bed", samples=folder / "samples.tsv")
        yield database


def answers(database, query, **parameters):
    """The members that answered, the rows without them, and those of the one graph."""
    rows, expected = (
        database.query(query, {"graph": name, **parameters}).records()
        for name in ("ask", "ask whole")
    )
    assert expected
    return {row.pop("member", None) for row in rows}, rows, expected


GROUPS = {"by": "place", "group": "north", "other": "south"}


@pytest.mark.parametrize(
    ("query", "parameters", "members"),
    [
        ("in_gene", {"gene": "SRY"}, {"ask-y"}),
        ("gene_copies", {"gene": "LATE"}, {"ask-late"}),
        ("in_region", {"contig": "chr2", "start": 5000}, {"ask-late"}),
        ("in_region", {"contig": "chr2"}, {"ask-late", "ask-early"}),
        ("holders", {"segment": "105"}, {"ask-y"}),
        ("private_variants", {"sample": "b"}, {"ask-late", "ask-early"}),
        ("rejected", {}, {"ask-late", "ask-y", "ask-early"}),
    ],
)
def test_the_rows_of_one_graph(database, query, parameters, members):
    answered, rows, expected = answers(database, query, **parameters)
    assert answered == members
    assert sorted(rows, key=str) == sorted(expected, key=str)


@pytest.mark.parametrize(
    ("query", "parameters"),
    [
        ("kinds", {}),
        ("largest", {"limit": 7}),
        ("differentiated", {"contig": "chr2", "limit": 5, **GROUPS}),
    ],
)
def test_totals_and_ranks_are_of_the_whole(database, query, parameters):
    _, rows, expected = answers(database, query, **parameters)
    assert rows == expected


def test_every_limit_across_members_has_an_order():
    for query in library.cypher_queries():
        types = {p.type for p in query.parameters if p.default is None}
        is_routed = not types.isdisjoint({"snarl", "gene", "segment"})
        if query.cypher and not is_routed and "limit" in [p.name for p in query.parameters]:
            assert "// Across members: order by" in query.cypher, query.name


def test_a_genome_compares_as_one_graph(database):
    expected = database.query("compare_graphs", {"graph": "ask whole", "other": "ask whole"})
    for other in ("ask", "ask whole"):
        assert database.query("compare_graphs", {"graph": "ask", "other": other}) == expected


def test_a_snarl_goes_to_its_member(database):
    snarl = database.query("in_gene", {"graph": "ask", "gene": "SRY"}).records()[0]["id"]
    assert database.explain("ask", snarl) == database.explain("ask-y", snarl)
    assert database.describe("ask", snarl) == database.describe("ask-y", snarl)
    assert database.lca("ask", "103+", "105-") == database.lca("ask-y", "103+", "105-")
    assert {node["graph"] for node in database.subgraph("ask", gene="SRY").nodes} == {"ask-y"}
    assert "ask-y" in database.browser_page("ask", bubble=snarl).url
    pictures = [io.BytesIO(), io.BytesIO()]
    for name, picture in zip(("ask", "ask-y"), pictures, strict=True):
        database.draw_region(name, picture, region="c#1#chrY:5-30")
    assert pictures[0].getvalue() == pictures[1].getvalue()


def test_genes_and_groups_in_an_export(database):
    selection = ultralca.Selection(gene="SRY", by="place", groups=["south"])
    files = [io.BytesIO(), io.BytesIO()]
    for name, file in zip(("ask", "ask whole"), files, strict=True):
        database.results(name).write(file, "vcf", selection)
    assert b"\nref#0#chrY\t" in files[0].getvalue()
    ours, theirs = (sorted(file.getvalue().splitlines()) for file in files)
    assert ours == theirs


@pytest.mark.parametrize(
    ("query", "parameters", "said"),
    [
        ("in_gene", {"gene": "SRX"}, "no gene 'SRX' .*SRY"),
        ("in_region", {"contig": "chr9"}, "no reference contig 'chr9'"),
        ("alleles", {"id": ">1>999"}, "No member of the genome 'ask' has the snarl"),
        ("private_variants", {"sample": "z"}, "no sample 'z'"),
    ],
)
def test_what_no_member_has(database, query, parameters, said):
    with pytest.raises(ultralca.InputError, match=said):
        database.query(query, {"graph": "ask", **parameters})


def test_an_id_of_several_members_is_refused(database, tmp_path, caplog):
    twins = [component._replace(name=f"twin-{component.name}") for component in COMPONENTS[::3]]
    files = write_genome(tmp_path, twins, id_step=0).files
    database.run_many(files, genome="twins")
    ours, theirs = ({row["id"] for row in ultralca.find(file).records()} for file in files)
    with pytest.raises(ultralca.InputError, match=r"2 members .*\(twin-late, twin-ten\)"):
        database.explain("twins", min(ours & theirs))
    database.results("twins").write(io.BytesIO(), "vcf")
    assert "may have segments of the same names" in caplog.text


def test_a_member_that_came_after_the_genes_is_named(database, tmp_path, caplog):
    both = [component._replace(name=f"later-{component.name}") for component in COMPONENTS[:2]]
    files = write_genome(tmp_path, both).files
    (tmp_path / "genes.bed").write_text(GENES)
    database.run(files[0], genome="later")
    database.annotate("later", genes=tmp_path / "genes.bed")
    database.run(files[1], genome="later")
    assert "are not on later-y; annotate 'later' again" in caplog.text
    with pytest.raises(ultralca.InputError, match="its genes are not on later-y"):
        database.query("in_gene", {"graph": "later", "gene": "SRY"})
