"""No statement about annotations reads the nodes of other graphs."""

from tests.servers import connect
from tests.store.tools import scan_details
from ultralca.store.access.statements import CYPHER

REMOVALS = ("gene_drafts", "haplotypes", "annotations")


def scans(plan):
    return [details for details in scan_details(plan) if "UltraLCA" not in details]


def test_no_statement_scans(server, small):
    files = [*CYPHER.glob("annotations/*.cypher"), *CYPHER.glob("locus/*.cypher")]
    files += [CYPHER / "remove" / f"pick_{kind}.cypher" for kind in REMOVALS]
    assert len(files) > 15
    with connect(server) as driver:
        texts = {file.stem: file.read_text().replace("CYPHER 5\n", "") for file in files}
        found = {
            name: scans(driver.execute_query(f"CYPHER 5 EXPLAIN {text}").summary.plan)
            for name, text in texts.items()
        }
    assert {name: own for name, own in found.items() if own} == {}
