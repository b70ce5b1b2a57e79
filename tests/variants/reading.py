"""A plain reading of a decomposed VCF, and what paths say that it should hold."""

import io
import re
from bisect import bisect_left
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import ultralca
from tests.formats.vcf.reading import plain
from tests.plain_gfa import turned


class Record(NamedTuple):
    contig: str
    begin: int  # 0-based, without the base before an insertion or deletion
    ref: str
    alt: str
    id: str
    info: dict
    calls: dict  # by sample, with `|` between haplotypes

    @property
    def end(self):
        return self.begin + len(self.ref)

    @property
    def carriers(self):
        return sorted(sample for sample, call in self.calls.items() if "1" in call)


def read(vcf):
    header, *rows = (line.split("\t") for line in vcf.splitlines() if not line.startswith("##"))
    records = []
    for contig, position, id, ref, alt, _, _, info, _, *calls in rows:
        padding = int(len(ref) != len(alt))
        assert ref[:padding] == alt[:padding] and ref != alt and "," not in alt
        fields = dict(field.partition("=")[::2] for field in info.split(";"))
        by_sample = dict(zip(header[9:], calls, strict=True))
        begin = int(position) - 1 + padding
        records.append(Record(contig, begin, ref[padding:], alt[padding:], id, fields, by_sample))
    places = [(row[0], int(row[1])) for row in rows]
    assert all(a[0] != b[0] or a[1] <= b[1] for a, b in pairwise(places)), "sorted"
    assert len({record.id for record in records}) == len(records)
    assert len({record[:4] for record in records}) == len(records)
    return records


def briefly(records):
    return [(r.info["TYPE"], len(r.ref), len(r.alt), "".join(r.calls.values())) for r in records]


def written(results, selection=None, **options):
    out = io.BytesIO()
    shape = ultralca.VcfOptions(decompose=True, **options)
    results.write(out, "vcf", selection or ultralca.Selection(), vcf=shape)
    return out.getvalue().decode()


def found_in(text, folder, **naming):
    (folder / "graph.gfa").write_text(text)
    return ultralca.find(folder / "graph.gfa", **naming)


def each_path_a_sample(text):
    """The paths are named p0, p1 and so on, and begin at base 1."""
    numbers = iter(range(10**6))
    text = re.sub(r"(?m)^H.*\n", "", text)
    text = re.sub(r"(?m)^P\t[^\t]+", lambda _: f"P\tp{next(numbers)}", text)
    return re.sub(
        r"(?m)^W(\t[^\t]+){5}", lambda _: "W\tp{0}\t0\tp{0}\t*\t*".format(next(numbers)), text
    )


def rebuilt(reference, records, begin, end):
    """These bases of the reference, with those of the records that lie within them."""
    pieces, at = [], begin
    for record in records:
        if begin <= record.begin and record.end <= end:
            assert record.begin >= at, "a haplotype's variants do not overlap"
            assert reference[record.begin : record.end] == record.ref
            pieces += [reference[at : record.begin], record.alt]
            at = record.end
    return "".join(pieces) + reference[at:end]


def between_anchors(gfa, reference, steps):
    """What a path spells along the heaviest chain of the segments of 20 bp or more that both it and
    the reference have once."""
    strands = [(_heaviest_chain(gfa, reference, own), own) for own in (steps, turned(steps))]
    (_, chain), steps = max(strands, key=lambda strand: strand[0][0])
    return plain(gfa.spell(steps[chain[0][0] : chain[-1][0] + 1]))


def _heaviest_chain(gfa, reference, steps):
    theirs, ours = (Counter(step[1:] for step in path) for path in (reference, steps))
    place_of = {step: place for place, step in enumerate(reference) if theirs[step[1:]] == 1}
    places, chains = [-1], [(0, None)]  # the heaviest chain that ends at or before each place
    for at, step in enumerate(steps):
        if ours[step[1:]] == 1 and step in place_of and len(gfa.sequences[step[1:]]) >= 20:
            first = last = bisect_left(places, place_of[step])
            bases = chains[first - 1][0] + len(gfa.sequences[step[1:]])
            while last < len(chains) and chains[last][0] <= bases:
                last += 1
            chains[first:last] = [(bases, (at, place_of[step], chains[first - 1][1]))]
            places[first:last] = [place_of[step]]
    bases, link = chains[-1]
    chain = []
    while link:
        chain.append(link[:2])
        link = link[2]
    return bases, chain[::-1]


class RepeatRecord(NamedTuple):
    begin: int  # 0-based
    alleles: list  # without the base before them
    info: dict
    calls: dict  # by sample: its GT, AL and MC


def read_repeats(vcf):
    header, *rows = (line.split("\t") for line in vcf.splitlines() if not line.startswith("##"))
    records = []
    for _, position, id, ref, alt, _, _, info, keys, *calls in rows:
        alleles = [ref, *alt.split(",")] if alt != "." else [ref]
        fields = dict(field.split("=") for field in info.split(";"))
        assert keys == "GT:AL:MC" and fields["TRID"] == id
        assert len(set(alleles)) == len(alleles) and {allele[0] for allele in alleles} == {ref[0]}
        assert int(fields["END"]) == int(position) + len(ref) - 1
        by_sample = dict(zip(header[9:], (call.split(":") for call in calls), strict=True))
        for numbers, lengths, _ in by_sample.values():
            expected = [
                n if n == "." else str(len(alleles[int(n)]) - 1) for n in numbers.split("|")
            ]
            assert lengths.split(",") == expected
        records.append(RepeatRecord(int(position), [a[1:] for a in alleles], fields, by_sample))
    return records


def written_repeats(results, selection=None, **options):
    out = io.BytesIO()
    results.write(
        out, "repeats", selection or ultralca.Selection(), vcf=ultralca.VcfOptions(**options)
    )
    return out.getvalue().decode()
