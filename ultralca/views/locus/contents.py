"""What the haplotypes have along the reference: from stored variants, or else from the sites."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise

import numpy as np

from ultralca.arrays.texts import Texts
from ultralca.errors import InputError, as_argument
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.packed import locus_tables as tables
from ultralca.store.packed.blocks import Parts, read_block, read_blocks
from ultralca.store.packed.stored_paths import StoredPaths
from ultralca.store.packed.variants import stored_variants
from ultralca.variation.annotations.genes import Weights, weigh
from ultralca.variation.paths.contigs import Contig
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import visits_in
from ultralca.variation.regions import FAR, Range
from ultralca.variation.tables.brief_variants import KINDS_OF_TYPES, BriefVariants, HaplotypeSpans
from ultralca.variation.tables.variant_batches import VariantSet
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH
from ultralca.views.locus.from_sites import contents_of_sites
from ultralca.views.locus.recent import remembered
from ultralca.views.locus.scale import round_sizes
from ultralca.views.locus.window import MOST_SPELLED, Contents, Repeat, Window

MOST_CALLS = 3_000_000  # of the sites in a window
WIDEST_DETAILED = 250_000  # bases; a wider window leaves the small variants out of the rows
_MOST_REPEAT_CALLS = 40_000  # in a window; the other repeats are drawn as their events


def source_of(connection: Connection, record: Row) -> "FromVariants | FromSites":
    if older_formats.has(record, older_formats.VARIANTS) and (
        found := read_blocks(connection, record["name"], tables.INDEX, [0])
    ):
        source = FromVariants(connection, record, found[0])
        if not source.reference.issuperset(record["haplotypes"]):
            return source
    return FromSites(connection, record)


def smallest_drawn(window: Window) -> int:
    """Returns a round size.

    Variants that are far narrower than a column would only blur a wide view.
    """
    if window.bases <= WIDEST_DETAILED:
        return 0
    return next(s for s in round_sizes() if s >= STRUCTURAL_LENGTH and 8000 * s >= window.bases)


class FromVariants:
    def __init__(self, connection: Connection, record: Row, index: Parts) -> None:
        self._connection = connection
        self._record = record
        self._name = record["name"]
        self._contigs: list[str] = record["contigs"]
        self._haplotypes = len(record["haplotypes"])
        self._index = index

    @cached_property
    def reference(self) -> frozenset[str]:
        if "reference_haplotypes" in self._record:
            return frozenset(self._record["reference_haplotypes"])
        return frozenset(h.name for h in self._variants.haplotypes if h.is_reference)

    @cached_property
    def extents(self) -> dict[str, tuple[int, int]]:
        """Of each contig, from the first base that the graph has to the last, half-open."""
        ranges = zip(self._index["first"].tolist(), self._index["last"].tolist(), strict=True)
        return dict(zip(self._contigs, ranges, strict=True))

    def contents(self, window: Window) -> Contents:
        return self._wide(window) if smallest_drawn(window) else self._detailed(window)

    def variants(self, window: Window, smallest: int) -> BriefVariants:
        """Returns those that touch a window: all, or the structural ones from a size on."""
        if smallest:
            return self._large(window, self._overview(window), smallest)
        return self._near(window)[0]

    def structural(self) -> Iterator[tuple[str, BriefVariants]]:
        """Yields the events of each contig."""
        numbers = range(len(self._contigs))
        overviews = read_blocks(self._connection, self._name, tables.OVERVIEWS, numbers)
        for number, contig in enumerate(self._contigs):
            yield contig, self._large(Window(contig, 0, FAR), overviews[number], STRUCTURAL_LENGTH)

    def repeats(self, window: Window, smallest: int) -> list[Repeat]:
        if not older_formats.has(self._record, older_formats.REPEATS):
            return []
        rows = self._connection.read(
            "locus/repeats",
            graph=self._name,
            contig=window.contig,
            first=window.begin + 1,
            last=window.end,
            least=max(smallest, STRUCTURAL_LENGTH),
            most=_MOST_REPEAT_CALLS // self._haplotypes + 1,
        )
        return [Repeat(**row)._replace(copies=np.array(row["copies"], np.int64)) for row in rows]

    @cached_property
    def _variants(self) -> VariantSet:
        variants = stored_variants(self._connection, self._name, self._too_large)
        assert variants is not None
        return variants

    def _near(self, window: Window) -> tuple[BriefVariants, Texts]:
        """Returns the variants with their ALT."""

        def read() -> tuple[BriefVariants, Texts]:
            batch = self._variants.near(place)
            return batch.in_brief(self._variants), batch.variants.alt

        place = Range(*window[:3])
        return remembered(self._record, place, read)

    def _too_large(self) -> VariantSet:
        raise InputError(
            "A variant here is too large to be stored with its bases; draw a region of over "
            f"{WIDEST_DETAILED:,} bp, which needs none."
        )

    def _detailed(self, window: Window) -> Contents:
        contig = self._contigs.index(window.contig)
        first, last = (tables.tile_key(contig, at) for at in (window.begin, window.end - 1))
        found = read_blocks(self._connection, self._name, tables.TILES, range(first, last + 1))
        tiles = list(found.values())
        variants, alleles = self._near(window)
        is_close = window.bases <= MOST_SPELLED
        return Contents(
            variants,
            1 + _spans(tiles, "passes").sums(window.edges, self._haplotypes),
            _spans(tiles, "runs").cover(window.edges, self._haplotypes),
            np.sort(variants.first),
            self.repeats(window, 0),
            bases=_bases(window, tiles) if is_close else "",
            spelled=alleles.to_list() if is_close else (),
        )

    def _wide(self, window: Window) -> Contents:
        overview, smallest = self._overview(window), smallest_drawn(window)
        passes = tables.spans_in(overview, "passes")
        passes = passes.take(passes.end - passes.begin >= smallest)
        positions = np.cumsum(overview["position_steps"])
        return Contents(
            self._large(window, overview, smallest),
            1 + passes.sums(window.edges, self._haplotypes),
            tables.spans_in(overview, "runs").cover(window.edges, self._haplotypes),
            positions[slice(*np.searchsorted(positions, [window.begin, window.end]))],
            self.repeats(window, smallest),
            smallest,
        )

    def _overview(self, window: Window) -> Parts:
        contig = self._contigs.index(window.contig)
        return read_block(self._connection, self._name, tables.OVERVIEWS, contig)

    def _large(self, window: Window, overview: Parts, smallest: int) -> BriefVariants:
        if older_formats.has(self._record, older_formats.EVENTS):
            large = BriefVariants(*(overview[field] for field in BriefVariants._fields))
        else:
            large = self._of_format_3(window.contig, overview)
        # Its carriers are still packed, eight to a byte.
        large = large.take(large.touching(window.begin, window.end) & (large.size >= smallest))
        carriers = np.unpackbits(large.carriers.view(np.uint8), axis=1, count=self._haplotypes)
        return large._replace(carriers=carriers.view(np.bool_))

    def _of_format_3(self, contig: str, overview: Parts) -> BriefVariants:
        """Its overview has places and carriers, in the order of the ids. Nodes have the rest."""
        slots = defaultdict(list)
        columns = (overview[key].tolist() for key in ("begin", "end", "growth"))
        for slot, place in enumerate(zip(*columns, strict=True)):
            slots[place].append(slot)
        rows, taken = [], []
        samples = self._haplotypes - len(self.reference)
        for node in self._connection.read("locus/older_variants", graph=self._name, contig=contig):
            begin, end, growth = node["begin"], node["end"], node["growth"]
            kind, called = KINDS_OF_TYPES[node["type"]], samples - node["uncalled"]
            rows.append((node["id"], begin, end, kind, node["size"], growth, called))
            taken.append(slots[begin, end, growth].pop(0))
        return BriefVariants.of_rows(rows, overview["carriers"][taken])


def _spans(tiles: list[Parts], name: str) -> HaplotypeSpans:
    tables_of_tiles = (tile[name].reshape(4, -1) for tile in tiles)
    return HaplotypeSpans(*np.hstack([np.zeros((4, 0), np.int64), *tables_of_tiles]))


def _bases(window: Window, tiles: list[Parts]) -> str:
    bases = np.full(window.bases, ord("N"), np.uint8)
    for tile in tiles:
        own = tile["bases"][max(window.begin - tile["begin"], 0) :]
        start = max(tile["begin"] - window.begin, 0)
        own = own[: max(window.bases - start, 0)]
        bases[start : start + len(own)] = own
    return bases.tobytes().decode()


class FromSites:
    """Reads the paths at the place, and so takes longer and has a limit."""

    def __init__(self, connection: Connection, record: Row) -> None:
        self._connection = connection
        self._record = record

    @cached_property
    def _paths(self) -> StoredPaths:
        return StoredPaths(self._connection, self._record)

    @cached_property
    def reference(self) -> frozenset[str]:
        contigs = self._paths.contigs.all
        return frozenset(contig.haplotype for contig in contigs if contig.role == REFERENCE)

    @cached_property
    def extents(self) -> dict[str, tuple[int, int]]:
        extents = {}
        contigs = list(map(self._contig, self._record["contigs"]))
        if not all(contig.paths for contig in contigs):  # known from rGFA's tags alone
            for index in read_blocks(
                self._connection, self._record["name"], "site_index", [0]
            ).values():
                extents = {contig: (0, last) for contig, last in index["contigs"].items()}
        for contig in (contig for contig in contigs if contig.paths):
            last = max(path.start + path.length for path in contig.paths)
            extents[contig.name] = min(path.start for path in contig.paths), last
        return extents

    def contents(self, window: Window) -> Contents:
        haplotypes = self._record["haplotypes"]
        has_samples = not self.reference.issuperset(haplotypes)
        sites = self._sites(window, has_samples)
        passes = np.ones((len(haplotypes), window.columns), np.int64)
        if not has_samples:
            positions = np.sort(np.array([site["begin"] for site in sites], np.int64))
            note = "This graph has no sample's path, so its snarls stand in for variants."
            nothing = BriefVariants.of_rows([], np.zeros((0, len(haplotypes)), np.bool_))
            return Contents(nothing, passes, passes > 0, positions, sites=sites, note=note)
        contig = self._contig(window.contig)
        if contig.paths:
            steps = visits_in(self._paths, contig, window.begin, window.end)
            columns = [weigh(steps.overlapping(*c), *c) for c in pairwise(window.edges.tolist())]
            passes = self._paths.passes(Weights.of(columns)).copies
        else:
            passes[:] = 0
        return contents_of_sites(window, sites, passes, self._note())

    def _contig(self, name: str) -> Contig:
        contig = self._paths.contigs.exactly(name)
        assert contig is not None
        return contig

    def _sites(self, window: Window, has_samples: bool) -> list[Row]:
        most = MOST_CALLS // max(len(self._record["haplotypes"]), 30)
        sites = self._connection.read(
            "locus/sites",
            graph=self._record["name"],
            contig=window.contig,
            first=window.begin + 1,
            last=window.end,
            called=has_samples,
            most=most + 1,
        )
        if len(sites) > most:
            remedy = f", or {self._renewal()}" if self._is_older else ""
            raise InputError(
                f"{window.region!r} has over {most:,} sites, too many to draw; give a part of "
                f"it{remedy}."
            )
        return sites

    def _note(self) -> str:
        if self._is_older:
            return (
                "These results are in an older format; for variants at their true place, bases "
                f"and whole contigs, {self._renewal()}."
            )
        return "This graph's sequence cannot be spelled, so a change is marked at its site's start."

    @property
    def _is_older(self) -> bool:
        return not older_formats.has(self._record, older_formats.VARIANTS)

    def _renewal(self) -> str:
        return f"run `ultralca classify {as_argument(self._record['name'])}`"
