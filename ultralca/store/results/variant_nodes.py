"""Variant nodes, one for each event of 50 bp or more or for every variant, and Repeat nodes."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from ultralca.arrays import NONE, Flags, Integers, offsets_of
from ultralca.arrays.table import Lists, Table, Values, take_rows, to_records
from ultralca.arrays.texts import Texts, join
from ultralca.errors import InputError
from ultralca.phrases import bases
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently, cut, size_classes
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.analysis import Analysis
from ultralca.variation.tables.repeat_batches import RepeatBatch
from ultralca.variation.tables.variant_batches import VariantBatch, VariantMaker, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, LACKS
from ultralca.variation.vocabulary import CLASSES

MOST_CARRIES = 10_000_000
"""With --small-variants, which is meant for a locus or a microbe."""

_LONGEST_ALLELE = 1000  # that a node spells out

_Batch = Callable[[], Iterator[list[Row]]]  # gives the nodes of one transaction after another


def check_small_variants(analysis: Analysis) -> None:
    count = len(analysis.decomposition.carried) if analysis.has_variants else 0
    if count > MOST_CARRIES:
        raise InputError(
            f"--small-variants would store {count:,} CARRIES relationships, and the most is "
            f"{MOST_CARRIES:,}; store one locus with `run --region`, or leave the option out."
        )


class VariantNodes:
    def __init__(self, maker: VariantMaker | None, with_small: bool) -> None:
        self._maker = maker
        self._with_small = with_small

    def are_stored(self, connection: Connection, name: str) -> bool:
        def count_if_same(kind: str, batch: _Batch) -> float:
            count = 0
            for fresh in batch():
                stored = connection.read(f"{kind}/read", graph=name, nodes=_keys(fresh))
                if len(stored) != len(fresh) or not all(map(_is_same, stored, fresh)):
                    return float("nan")
                count += len(fresh)
            return count

        return all(
            sum(concurrently(partial(count_if_same, kind), batches))
            == connection.read(f"{kind}/count", graph=name)[0]["nodes"]
            for kind, batches in self._batches.items()
        )

    def create(self, writer: Writer) -> None:
        def write(kind: str, batch: _Batch) -> None:
            for nodes in batch():
                nodes = [{**node, "graph": writer.name} for node in nodes]
                carriers = [[numbers[name] for name in n.get("carriers", ())] for n in nodes]
                writer.write(f"{kind}/create", graph=writer.name, nodes=nodes, carriers=carriers)
            advance(1)

        haplotypes = self._maker.every.haplotypes if self._maker else []
        numbers = {haplotype.name: number for number, haplotype in enumerate(haplotypes)}
        with stage(
            "Storing variants and repeats", sum(map(len, self._batches.values()))
        ) as advance:
            concurrently(partial(write, "repeats"), self._batches["repeats"])
            for batch in self._batches["variants"]:  # in turn, as each locks every haplotype
                write("variants", batch)

    @cached_property
    def _batches(self) -> dict[str, Sequence[_Batch]]:
        """Repeats come first, as events are tied to them."""
        if (maker := self._maker) is None:
            return {"repeats": [], "variants": []}
        found, repeats = maker.every, maker.repeats
        variants = [partial(_variant_nodes, maker, lambda: maker.structural)]
        if self._with_small:
            batches = (partial(found.catalogue, n) for n in range(len(found.directory.start)))
            variants = [partial(_variant_nodes, maker, batch) for batch in batches]
        return {
            "repeats": [
                partial(_repeat_nodes, found, repeats.batch, number)
                for number in range(len(repeats.directory.start))
            ],
            "variants": variants,
        }


def _keys(nodes: list[Row]) -> list[Row]:
    return [{key: node.get(key) for key in ("id", "contig")} for node in nodes]


def _is_same(stored: Row, fresh: Row) -> bool:
    """A user's own properties do not count."""
    ties = fresh | {"snarl": [fresh["snarl"]] if fresh.get("snarl") else []}
    is_tied = all(Counter(names) == Counter(ties[key]) for key, names in stored["ties"].items())
    return is_tied and all(stored["node"].get(key) == fresh[key] for key in fresh)


def _place(found: VariantSet, contig: Integers, begin: Integers, end: Integers) -> Table:
    return {
        "contig": Texts.of(list(found.contigs)).take(contig),
        "ref_start": Values.full(begin),
        "ref_end": Values.full(end),
        "ref_span": Values.full(size_classes(end - begin)),
    }


def _variant_nodes(maker: VariantMaker, get: Callable[[], VariantBatch]) -> Iterator[list[Row]]:
    batch = get()
    for rows in cut(400 + 60 * (batch.genotypes != LACKS).sum(axis=1)):
        nodes = to_records(_table(maker.every, batch.take(rows)))
        for node in nodes:
            node["uncalled"] = node["uncalled"] or []
            node["repeats"] = node["repeats"].split(",") if node["repeats"] else []
            node["spellings"] = maker.spellings.get(node["id"], [node["id"]])
            node["af"] = node["ac"] / node["an"]
        yield nodes


def _table(found: VariantSet, batch: VariantBatch) -> Table:
    variants, labels = batch.variants, batch.labels
    names = Texts.of([haplotype.name for haplotype in found.haplotypes])
    types, lengths = variants.type_names, variants.structural.length
    before = variants.padding
    is_short = variants.longest_allele <= _LONGEST_ALLELE
    is_called = (batch.genotypes >= LACKS) & found.is_counted

    def haplotypes(chosen: Flags) -> Lists:
        return Lists.packed(names.take(np.nonzero(chosen)[1]), offsets_of(chosen.sum(axis=1)))

    contigs = [found.short_names[contig] for contig in variants.contig.tolist()]
    firsts = np.minimum(variants.begin + 1, variants.end).tolist()
    return {
        "id": batch.ids(list(found.contigs)),
        "type": types,
        "class": Texts.of(CLASSES).take(labels.event_class),
        "element": labels.element,
        "length": Values.full(np.abs(lengths)),
        "change": Values.full(variants.change),
        "tandem": Values.full(variants.tandem),
        **_place(found, variants.contig, variants.begin, variants.end),
        "snarl": batch.snarl_ids,
        "repeats": labels.repeats,
        "summary": Texts.of(
            list(map(_summary, types.to_list(), lengths.tolist(), contigs, firsts))
        ),
        "pos": Values.full(variants.position),
        "ref": join([before.only(is_short), variants.ref.only(is_short)]),
        "alt": join([before.only(is_short), variants.alt.only(is_short)]),
        "carriers": haplotypes(batch.genotypes == CARRIES),
        "uncalled": haplotypes(~is_called),
        "ac": Values.full((batch.genotypes == CARRIES).sum(axis=1)),
        "an": Values.full(is_called.sum(axis=1)),
    }


def _repeat_nodes(
    found: VariantSet, batch_of: Callable[[int], RepeatBatch], number: int
) -> Iterator[list[Row]]:
    batch, is_counted = batch_of(number), found.is_counted
    loci = batch.loci
    offsets = np.arange(len(loci.unit) + 1) * len(is_counted)
    table: Table = {
        "id": loci.id,
        **_place(found, loci.contig, loci.begin, loci.end),
        "unit": Values.full(loci.unit),
        "motifs": loci.motifs,
        "given": Values.full(loci.is_given),
        "ref_copies": Values.full(batch.reference_copies),
        "spread": Values.full(batch.spread(np.flatnonzero(is_counted))),
        "copies": Lists.packed(np.where(is_counted, batch.copies, NONE).ravel(), offsets),
        "lengths": Lists.packed(np.where(is_counted, batch.lengths, NONE).ravel(), offsets),
    }
    for rows in cut(400 + loci.motifs.sizes + 16 * len(is_counted)):
        yield to_records(take_rows(table, rows))


def _summary(sv_type: str, length: int, contig: str, base: int) -> str:
    """Returns a variant, such as `-6.4 kb at chr6:32,017,400`."""
    forms = {"INS": "+{}", "DEL": "-{}", "INV": "{} inverted", "CPX": "{} replaced"}
    forms["SNP"] = "SNP"
    return f"{forms[sv_type].format(bases(abs(length)))} at {contig}:{base:,}"
