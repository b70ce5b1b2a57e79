"""A filter never reads as "there are none"."""

import pytest

from tests.formats.vcf.reading import graph_of, parse, vcf_of
from tests.formats.vcf.test_sites import BASES

REARRANGED = graph_of(
    {name: BASES[name] for name in ("a", "m", "n", "q", "z", "AC", "T")},
    {"ref": "a m n q z AC T", "inverted": "a -m n q z -AC T", "doubled": "a m n q q z AC T"},
)


def ids(result):
    return [line.split("\t")[3] for line in result.stdout.splitlines()]


@pytest.mark.parametrize(("type", "expected"), [("INV", [">a>n", ">z>T"]), ("DUP", [">n>z"])])
def test_an_inversion_or_duplication_needs_no_further_option(cli, type, expected):
    options = "find", "-", "--allele-type", type
    assert ids(cli(*options, "--format", "bed", input=REARRANGED)) == expected
    rows = cli(*options, input=REARRANGED).stdout.splitlines()[1:]
    assert [row.split("\t")[0] for row in rows] == expected


@pytest.mark.parametrize("options", ["--kind structural", "--min-length 50"])
def test_a_list_of_ultrabubbles_says_what_else_matches(cli, options):
    arguments = "find", "-", "--format", "bed", *options.split()
    result = cli(*arguments, input=REARRANGED)
    assert ids(result) == []
    assert "also match 2 snarls" in result.stderr
    assert "--all adds" in result.stderr
    everything = cli(*arguments, "--all", input=REARRANGED)
    assert ids(everything) == [">a>n", ">n>z"]
    assert "warning" not in everything.stderr


def test_a_vcf_has_them_as_structural_from_50_bp(cli):
    result = vcf_of(cli, REARRANGED, "--kind", "structural")
    assert [site["INFO"]["TYPE"] for site in parse(result.stdout)[1]] == ["INV", "DUP"]
    assert "--kind left out 1 site with a short inversion" in result.stderr
    assert "--allele-type" in result.stderr
