"""The records of the decomposed VCF as data frames."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ultralca.arrays import NONE
from ultralca.arrays.table import to_python
from ultralca.arrays.texts import Texts, join
from ultralca.dataset import exports
from ultralca.dataset.model import Dataset, Member
from ultralca.dataset.origin import NoSamplesError
from ultralca.dataset.writing import resolved
from ultralca.variation.records.samples import STAR
from ultralca.variation.records.variants import VariantRecords
from ultralca.variation.request import Request
from ultralca.variation.tables.variant_batches import VariantBatch
from ultralca.variation.vocabulary import ALLELE_TYPES, CLASSES

if TYPE_CHECKING:
    import pandas

_STAR_ALLELE = 2


def variant_frames(
    dataset: Dataset[Any], request: Request
) -> tuple[pandas.DataFrame, pandas.DataFrame]:
    """Returns the records and their genotypes, both with the ids as their index."""
    import pandas

    def read(member: Member) -> tuple[pandas.DataFrame, pandas.DataFrame] | NoSamplesError:
        try:
            found, stream = exports.variant_stream(member.origin, request)
        except NoSamplesError as error:
            return error
        slots = np.flatnonzero(stream.samples.haplotypes != NONE)
        names = [found.haplotypes[number].name for number in stream.samples.haplotypes[slots]]
        parts = [make()[0] for make in stream.batches]
        calls = [np.zeros((0, len(slots)), np.int8)]
        calls += (part.genotypes[:, slots].astype(np.int8) for part in parts)
        genotypes = np.concatenate(calls)
        genotypes[genotypes == STAR] = _STAR_ALLELE
        table = _table(parts, list(found.contigs), genotypes)
        return table, pandas.DataFrame(genotypes, table.index, names)

    members, request = resolved(dataset, request)
    found = dataset.each(read, members)
    frames = [own for own in found if not isinstance(own, NoSamplesError)]
    if not frames:
        raise next(own for own in found if isinstance(own, NoSamplesError))
    names = list(dict.fromkeys(name for _, genotypes in frames for name in genotypes))
    filled = [own.reindex(columns=names, fill_value=np.int8(NONE)) for _, own in frames]
    return pandas.concat([table for table, _ in frames]), pandas.concat(filled)


def _table(parts: list[VariantRecords], contigs: list[str], genotypes: Any) -> pandas.DataFrame:
    import pandas

    batch = VariantBatch.joined([VariantBatch.empty(0), *(_without_calls(own) for own in parts)])
    variants, labels = batch.variants, batch.labels
    is_structural, sv_types, sv_lengths = variants.structural
    before = variants.padding
    carriers, called = (genotypes == 1).sum(axis=1), (genotypes != NONE).sum(axis=1)
    columns = {
        "contig": Texts.of(contigs).take(variants.contig),
        "pos": variants.position,
        "ref": join([before, variants.ref]),
        "alt": join([before, variants.alt]),
        "type": Texts.of(ALLELE_TYPES).take(variants.type),
        "length": variants.size,
        "svtype": sv_types,
        "svlen": pandas.arrays.IntegerArray(sv_lengths, ~is_structural),
        "ac": carriers,
        "an": called,
        "af": carriers / called,
        "tandem": variants.tandem,
        "gap": variants.has_gap,
        "snarl": batch.snarl_ids,
        "event": labels.events,
        "class": Texts.of(CLASSES).take(labels.event_class),
        "element": labels.element,
        "repeat": labels.repeats,
    }
    cells = {
        name: np.array(to_python(column), object) if isinstance(column, Texts) else column
        for name, column in columns.items()
    }
    return pandas.DataFrame(cells, pandas.Index(batch.ids(contigs).to_list(), object, name="id"))


def _without_calls(records: VariantRecords) -> VariantBatch:
    return records.batch._replace(genotypes=records.batch.genotypes[:, :0])
