"""A part that `run --region` cuts out has the variants that the whole graph has there."""

import random

import pytest

import ultralca
from tests.conftest import open_database
from tests.variants.genomes import Segments, turn
from tests.variants.populations import Population, looped
from tests.variants.reading import read, written
from ultralca import Selection


@pytest.fixture
def in_both(pinned_server, tmp_path):
    def compare(text, region):
        (file := tmp_path / "whole.gfa").write_text(text)
        selection = Selection(region=region)
        with open_database(pinned_server) as database:
            database.run(file, name="some variants", region=region)
            part = read(written(database.results("some variants"), selection))
            database.drop("some variants")
        assert part == read(written(ultralca.find(file), selection))
        return part

    return compare


def test_a_long_inversion(in_both):
    s = Segments()
    loci = [(s.new(2000), *s.snp()) for _ in range(150)]
    old = [step for flank, base, _ in loci for step in (flank, base)]
    new = [step for flank, _, base in loci for step in (flank, base)]
    inverted = new[:100] + turn(new[100:200]) + new[200:]
    records = in_both(s.graph({"ref": old, "x": inverted}), "ref:99000-201000")
    assert [record.info["SVTYPE"] for record in records if "SVTYPE" in record.info] == ["INV"]


@pytest.mark.parametrize("seed", range(3))
def test_a_locus_of_a_population(in_both, seed):
    begin = random.Random(seed).randrange(5000, 20_000)
    assert in_both(Population(seed, loci=50).graph(looped), f"h0:{begin}-{begin + 5000}")
