"""Variant nodes, one for each event of 50 bp or more, and Repeat nodes."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from ultralca.arrays import NONE, Flags, Integers, offsets_of
from ultralca.arrays.table import Lists, Table, Values, take_rows, to_records
from ultralca.arrays.texts import Texts
from ultralca.phrases import bases
from ultralca.progress import stage
from ultralca.store.access.batches import concurrently, cut, size_classes
from ultralca.store.access.connection import Connection, Row
from ultralca.store.access.writer import Writer
from ultralca.variation.tables.repeat_batches import RepeatBatch
from ultralca.variation.tables.variant_batches import VariantMaker, VariantSet
from ultralca.variation.variants.genotypes import CARRIES, LACKS
from ultralca.variation.vocabulary import CLASSES

_Batch = Callable[[], Iterator[list[Row]]]  # gives the nodes of one transaction after another


class VariantNodes:
    def __init__(self, maker: VariantMaker | None) -> None:
        self._maker = maker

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
                writer.write(f"{kind}/create", graph=writer.name, nodes=nodes)
            advance(1)

        with stage("Storing events and repeats", sum(map(len, self._batches.values()))) as advance:
            for kind, batches in self._batches.items():
                concurrently(partial(write, kind), batches)

    @cached_property
    def _batches(self) -> dict[str, Sequence[_Batch]]:
        """Repeats come first, as events are tied to them."""
        if (maker := self._maker) is None:
            return {"repeats": [], "variants": []}
        found, repeats = maker.every, maker.repeats
        events = _of_events(maker)
        weights = 400 + 16 * (maker.structural.genotypes != LACKS).sum(axis=1)
        return {
            "repeats": [
                partial(_repeat_nodes, found, repeats.batch, number)
                for number in range(len(repeats.directory.start))
            ],
            "variants": [partial(_event_nodes, take_rows(events, rows)) for rows in cut(weights)],
        }


def _keys(nodes: list[Row]) -> list[Row]:
    return [{key: node.get(key) for key in ("id", "contig", "snarl", "repeats")} for node in nodes]


def _is_same(stored: Row, fresh: Row) -> bool:
    """A user's own properties do not count."""
    return stored["is_linked"] and all(stored["node"].get(key) == fresh[key] for key in fresh)


def _is_counted(found: VariantSet) -> Flags:
    """Returns the haplotypes that the VCF has."""
    return np.array([not haplotype.is_reference for haplotype in found.haplotypes], np.bool_)


def _place(found: VariantSet, contig: Integers, begin: Integers, end: Integers) -> Table:
    return {
        "contig": Texts.of(list(found.contigs)).take(contig),
        "ref_start": Values.full(begin),
        "ref_end": Values.full(end),
        "ref_span": Values.full(size_classes(end - begin)),
    }


def _of_events(maker: VariantMaker) -> Table:
    found, batch = maker.every, maker.structural
    variants, labels = batch.variants, batch.labels
    names = Texts.of([haplotype.name for haplotype in found.haplotypes])
    _, types, lengths = variants.structural
    is_called = (batch.genotypes >= LACKS) & _is_counted(found)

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
        "spellings": Lists.packed(*maker.spellings()),
        "carriers": haplotypes(batch.genotypes == CARRIES),
        "uncalled": haplotypes(~is_called),
        "ac": Values.full((batch.genotypes == CARRIES).sum(axis=1)),
        "an": Values.full(is_called.sum(axis=1)),
    }


def _event_nodes(table: Table) -> Iterator[list[Row]]:
    nodes = to_records(table)
    for node in nodes:
        node["uncalled"] = node["uncalled"] or []
        node["repeats"] = node["repeats"].split(",") if node["repeats"] else []
        node["af"] = node["ac"] / node["an"]
    yield nodes


def _repeat_nodes(
    found: VariantSet, batch_of: Callable[[int], RepeatBatch], number: int
) -> Iterator[list[Row]]:
    batch, is_counted = batch_of(number), _is_counted(found)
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
    """Returns a structural variant, such as `-6.4 kb at chr6:32,017,400`."""
    forms = {"INS": "+{}", "DEL": "-{}", "INV": "{} inverted", "CPX": "{} replaced"}
    return f"{forms[sv_type].format(bases(abs(length)))} at {contig}:{base:,}"
