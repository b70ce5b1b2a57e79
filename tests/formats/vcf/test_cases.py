import pytest

from tests.formats.vcf.reading import CASES, spelled_out


@pytest.mark.parametrize("graph", CASES, ids=lambda path: path.stem)
def test_each_case_gives_its_records(cli, graph):
    options, *records = graph.with_suffix(".records").read_text().splitlines()
    vcf = cli("find", graph, "--format", "vcf", *options.split()[1:]).stdout
    assert spelled_out(vcf) == records
