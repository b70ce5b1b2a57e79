"""Makes variants of edits: each distinct one once, with its position, type and snarl."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ultralca.arrays import NONE, Bytes, Int32, Int64, by_weight, nones
from ultralca.arrays.kernel import inline, kernel, wide
from ultralca.arrays.name_index import same_texts
from ultralca.arrays.searching import first_not_below
from ultralca.arrays.texts import Texts, join
from ultralca.arrays.threads import in_parallel
from ultralca.variation.pairwise.tandem import are_tandem
from ultralca.variation.pairwise.tidying import COMPLEX, DEL, GAP_IN_SAMPLE, INS, INV, room_to_slide
from ultralca.variation.pairwise.windows import Edits
from ultralca.variation.regions import on_one_line
from ultralca.variation.variants.model import Variants
from ultralca.variation.variants.reference_path import ReferenceBases

_AT_ONCE = 1 << 24  # bytes
_EDIT_BYTES = 300
_MOST_PLACES = 256  # of an indel in a repeat, at which its snarl is sought
_EXACT_FIT = 1 << 32  # outranks any depth


class SnarlTree(NamedTuple):
    frontier: Int32  # each side's snarl
    holder: Int32
    parent: Int32
    depth: Int32
    first_link: Int32  # of each side, as in the adjacency


class _SpelledPath(NamedTuple):
    steps: Int32
    ends: Int64
    bases: Bytes


@dataclass(frozen=True, eq=False)
class Describer:
    reference: ReferenceBases
    tree: SnarlTree

    def variants_of(self, edits: Edits) -> tuple[Variants, Int32]:
        """Returns the variants, sorted; and which each edit is, or NONE for a gap."""
        rows = np.flatnonzero(edits.type < GAP_IN_SAMPLE)
        contig, begin = self.reference.on_contigs(edits.begin[rows])
        alt_sizes, ref_sizes = edits.alt.sizes[rows], (edits.end - edits.begin)[rows]
        keys = on_one_line(contig, begin + (alt_sizes == ref_sizes))
        order = np.argsort(keys, kind="stable")
        keys, costs = keys[order], (_EDIT_BYTES + alt_sizes + ref_sizes)[order]
        cuts = [batch.start for batch in by_weight(costs, _AT_ONCE)]
        firsts = np.unique(np.searchsorted(keys, keys[cuts]))  # a position stays in one batch
        batches = np.split(rows[order], firsts[1:])

        parts = []
        count = 0
        variant_of = nones(len(edits.type))
        described = in_parallel(lambda batch: self._distinct(edits, batch), batches)
        for batch, (variants, numbers) in zip(batches, described, strict=True):
            variant_of[batch] = count + numbers
            count += len(variants.contig)
            parts.append(variants)
        return Variants.joined(parts), variant_of

    def _distinct(self, edits: Edits, rows: Int64) -> tuple[Variants, Int64]:
        alt = edits.alt.take(rows)
        contig, begin = self.reference.on_contigs(edits.begin[rows])
        size = edits.end[rows] - edits.begin[rows]
        checksums = np.empty(len(rows), np.int64)
        _sum_bases(alt.data, alt.begin, alt.end, checksums)
        position = on_one_line(contig, begin + (size == alt.sizes))
        keys = checksums, alt.sizes, size, begin, position

        order = np.lexsort((edits.type[rows], *keys))
        repeats = np.logical_and.reduce([np.diff(key[order]) == 0 for key in keys])
        twins = np.flatnonzero(repeats)
        repeats[twins] = same_texts(alt.take(order[twins]), alt.take(order[twins + 1]))
        is_first = np.append(True, ~repeats)[: len(order)]
        numbers = np.empty(len(rows), np.int64)
        numbers[order] = np.cumsum(is_first) - 1
        return self._described(edits, rows[order[is_first]]), numbers

    def _described(self, edits: Edits, rows: Int64) -> Variants:
        bases = self.reference.bases
        begin, end, types = edits.begin[rows], edits.end[rows], edits.type[rows]
        ref, alt = join([Texts(bases, begin, end)]), join([edits.alt.take(rows)])
        contig, on_contig = self.reference.on_contigs(begin)
        is_indel = (types == INS) | (types == DEL)
        sizes = [abs(alt.sizes - ref.sizes), ref.sizes]

        tandem = types == INS
        tandem[tandem] = are_tandem(bases, begin[tandem], alt.take(tandem))
        snarl = np.empty(len(rows), np.int32)
        path = _SpelledPath(self.reference.steps, self.reference.ends, bases)
        _find_snarls(self.tree, path, begin, end, alt.data, alt.begin, alt.end, snarl)
        return Variants(
            contig=contig,
            begin=on_contig,
            end=on_contig + ref.sizes,
            before=join([Texts(bases, begin - 1, begin)]),
            ref=ref,
            alt=alt,
            type=types,
            size=np.select([is_indel, types == INV], sizes, np.maximum(ref.sizes, alt.sizes)),
            tandem=tandem,
            snarl=snarl,
            is_replacement=types == COMPLEX,
        )


@kernel
def _sum_bases(data: Bytes, begin: Int64, end: Int64, checksums: Int64) -> None:
    """Short texts of one length get checksums in their alphabetical order."""
    for row in range(len(checksums)):
        checksum = wide(0)
        for at in range(begin[row], end[row]):
            checksum = 131 * checksum + data[at]
        checksums[row] = checksum


@kernel
def _find_snarls(
    tree: SnarlTree,
    path: _SpelledPath,
    begins: Int64,
    ends: Int64,
    alt: Bytes,
    alt_begins: Int64,
    alt_ends: Int64,
    snarls: Int32,
) -> None:
    """An indel was moved left, and may belong to a snarl at any place that it could have."""
    for row in range(len(snarls)):
        begin, end = begins[row], ends[row]
        own = alt[alt_begins[row] : alt_ends[row]]
        last = begin + room_to_slide(path.bases, begin, end, own, len(path.bases))
        first = first_not_below(path.ends, wide(0), len(path.ends), begin + 1)
        snarls[row], best = _snarl_around(tree, path, first, begin, end)
        for place in range(first + 1, min(first + _MOST_PLACES, len(path.ends))):
            start = path.ends[place - 1]
            if start > last or start + end - begin >= len(path.bases):
                break
            snarl, fit = _snarl_around(tree, path, place, start, start + end - begin)
            if fit > best:
                snarls[row], best = snarl, fit


@inline
def _snarl_around(
    tree: SnarlTree, path: _SpelledPath, place: int, begin: int, end: int
) -> tuple[int, int]:
    """Returns the innermost snarl around a range that begins in a place, and how well it fits."""
    side = path.steps[place - 1] ^ 1
    is_at_link = place > 0 and path.ends[place - 1] == begin
    snarl = wide(tree.holder[path.steps[place] >> 1])
    if is_at_link:
        snarl = wide(tree.frontier[side] if tree.frontier[side] != NONE else tree.holder[side >> 1])

    reached = begin
    while reached < end:
        holder = tree.holder[path.steps[place] >> 1]
        depth = NONE if holder == NONE else tree.depth[holder]
        while snarl != NONE and tree.depth[snarl] > depth:  # the range passes its boundary
            snarl = wide(tree.parent[snarl])
        reached = path.ends[place]
        place += 1
    if snarl == NONE:
        return snarl, wide(NONE)

    forks = is_at_link and tree.first_link[side + 1] - tree.first_link[side] > 1
    fits = forks and reached == end and place < len(path.steps)
    if fits and begin == end:  # an insertion is not in the bubble of the next base
        fits = tree.holder[path.steps[place] >> 1] != tree.frontier[side] or (
            tree.frontier[side] == NONE
        )
    return snarl, tree.depth[snarl] + _EXACT_FIT * fits
