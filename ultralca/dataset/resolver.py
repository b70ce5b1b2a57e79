"""Turns what a user names into members, intervals of the reference and haplotypes.

No other code knows a contig's aliases, genes, groups, positions on another haplotype, or what lies
outside a stored part. This module loads no numba, unless a position has to be lifted over.
"""

import logging
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Generic, NamedTuple

from ultralca.dataset.model import Dataset, M, Member, Part, Row
from ultralca.errors import GraphStateError, InputError, NotFoundError
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.variation.paths.contigs import Contig, Contigs, PlacedPath, reference_named
from ultralca.variation.paths.naming import REFERENCE
from ultralca.variation.positions.lifting import FARTHEST, Lift
from ultralca.variation.regions import FAR, Range, Region, merged_ranges, overlap_of
from ultralca.variation.selection import Selection

LIFTED, SHARED, CUT, PART, OVER_THE_EDGE, UNFINISHED = (
    "lifted",
    "shared",
    "cut",
    "part",
    "over the edge",
    "unfinished",
)
"""The kinds of note. The last two are warnings."""

_REGION = re.compile(r"(.+):([0-9][0-9,]{0,22})(?:-([0-9][0-9,]{0,22})?)?", re.S)


class Note(NamedTuple):
    """Something that the user should know of an answer."""

    kind: str
    text: str
    ranges: Sequence[Range] = ()  # that the text speaks of

    @property
    def is_warning(self) -> bool:
        return self.kind in (OVER_THE_EDGE, UNFINISHED)


@dataclass(frozen=True)
class Resolved(Generic[M]):
    members: Sequence[M]
    notes: list[Note]
    subject: str = ""  # such as `gene 'C4A'`; empty for the whole dataset
    intervals: list[Range] | None = None  # on the reference; None stands for all of it
    gene: Row | None = None
    haplotypes: tuple[str, ...] | None = None  # None stands for all
    group_of: dict[str, str] = field(default_factory=dict)  # by sample, in the column `by`
    _region: Region | InputError | None = None

    @property
    def region(self) -> Region | None:
        """The intervals as one place. It fails for a gene that the reference lacks, or scatters."""
        if isinstance(self._region, InputError):
            raise self._region
        return self._region


def resolve(
    dataset: Dataset[M],
    selection: Selection,
    *,
    by: str | None = None,
    every_path: bool = False,
    in_gaps: bool = False,
) -> Resolved[M]:
    """Returns what the region or gene, the samples and the groups of a selection stand for.

    `by` asks for each sample's group without choosing any. With `every_path`, a path that has no
    role can be named too. With `in_gaps`, a region may lie between two paths of the reference.
    """
    if selection.gene is not None:
        found = _of_gene(dataset, selection.gene)
    elif selection.region is not None:
        found = _of_region(dataset, selection.region, in_gaps)
    else:
        found = _of_everything(dataset)
    if (column := selection.by if by is None else by) is not None:
        found = replace(found, group_of=dataset.groups_by(column, found.members))
    if selection.chooses_samples:
        found = replace(
            found, haplotypes=_haplotypes(dataset, selection, found.group_of, every_path)
        )
    return found


def tell(notes: Sequence[Note]) -> None:
    """Shows notes as messages, which the CLI prints and a program can get from the logger."""
    for note in notes:
        log.log(logging.WARNING if note.is_warning else logging.INFO, "%s", note.text)


def only_member(dataset: Dataset[M], found: Resolved[M]) -> M:
    """Returns the member for an answer that cannot be joined from several, and tells the notes."""
    if len(found.members) > 1:
        raise InputError(
            f"The {found.subject} is in {len(found.members):,} members of the genome "
            f"{dataset.name!r} ({', '.join(member.name for member in found.members)}); give one of "
            "them in its place."
        )
    tell(found.notes)
    return found.members[0]


def members_with(dataset: Dataset[M], subject: str, search: Callable[[], list[M]]) -> Resolved[M]:
    """Returns the members that `search` finds, which fails with NotFoundError if there is none."""
    with _looking_for(dataset, subject):
        return Resolved(search(), _notes_on_members(dataset), subject)


def members_at(dataset: Dataset[M], text: str, *, in_gaps: bool = False) -> Resolved[M]:
    """Returns the members that have a region of any haplotype, which is not lifted over."""
    with _looking_for(dataset, f"region {text!r}"):
        region, is_on_reference = _named_region(dataset, text)
        if is_on_reference:
            return _on_reference(dataset, region, text, in_gaps)
        return _on_haplotype(dataset, region, text)


def parse_region(
    text: str, reference: Sequence[str], contigs: Callable[[], Contigs]
) -> tuple[Region, bool]:
    """Returns a region with its contigs' full names, and whether those are the reference's.

    The `contigs` of all haplotypes are asked for only if the name is none of the `reference`.
    """
    if region := _region_among(text, lambda name: reference_named(name, reference)):
        return region, True
    contig, region = find_contig(text, contigs())
    return region, contig.role == REFERENCE


def find_contig(text: str, contigs: Contigs) -> tuple[Contig, Region]:
    """Returns the one contig that a region names, under any alias, and the region on it."""
    region = _region_among(text, lambda name: [own.name] if (own := contigs.one(name)) else [])
    if not region or not (contig := contigs.exactly(region.contigs[0])):
        name = found[1] if (found := _REGION.fullmatch(text)) else text
        raise NotFoundError(
            f"{text!r} is no region of the reference or of another haplotype, as there is no "
            f"reference contig {name!r} and no other; write contig:start-end (contigs: "
            f"{listed(contig.name for contig in contigs.all)})."
        )
    return contig, region


def outside(text: str, extents: Sequence[Range]) -> NotFoundError:
    has = listed(map(str, merged_ranges(extents)))
    return NotFoundError(f"{text!r} is outside the graph, which has {has}.")


def split_names(texts: Sequence[str], known: Collection[str]) -> list[str]:
    """Returns the names in texts such as `CHS, KHV`. A known name keeps the commas that it has."""
    most_words = 1 + max((name.count(",") for name in known), default=0)
    names = []
    for text in texts:
        words = text.split(",")
        while words:
            size, name = _first_name(words[:most_words], known)
            names.append(name)
            del words[:size]
    return names


def group_values(
    name: str, column: str, groups: Sequence[str], group_of: dict[str, str]
) -> list[str]:
    """Returns the values of a column that these texts name, in the dataset of that `name`."""
    known = set(group_of.values())
    values = split_names(groups, known)
    if unknown := [value for value in values if value not in known]:
        raise InputError(
            f"The graph {name!r} has no sample whose {column} is {unknown[0]!r} (it has: "
            f"{listed(sorted(known))})."
        )
    return values


def samples_of(dataset: Dataset[M], *, every_path: bool = False) -> dict[str, str]:
    """Returns the sample of each haplotype of any member."""
    owners = (member.haplotypes(every_path=every_path) for member in dataset.members)
    return {haplotype: sample for own in owners for haplotype, sample in own.items()}


def _of_everything(dataset: Dataset[M]) -> Resolved[M]:
    if dataset.unfinished:
        raise GraphStateError(dataset.unfinished)
    notes = []
    if parts := _parts(dataset):
        text = f"{_only_a_part(dataset, parts)}, and this answer is about that alone."
        notes.append(Note(PART, text, [region for part in parts for region in part.regions]))
    return Resolved(dataset.members, notes)


def _of_region(dataset: Dataset[M], text: str, in_gaps: bool) -> Resolved[M]:
    found = members_at(dataset, text, in_gaps=in_gaps)
    if found.intervals is not None:
        return found
    assert found.region
    (asked,) = found.region.ranges
    with _looking_for(dataset, found.subject):
        intervals, length, is_shared = _lifted(dataset, found.members, asked, text)
        region = _as_one_place(repr(text), intervals, length)
        if isinstance(region, InputError):
            raise region
        edges = _notes_on_parts(dataset, found.members, intervals, found.subject)
    notes = [*found.notes, *(note for note in edges if note not in found.notes)]
    notes.append(_where(repr(text), intervals, is_shared=is_shared))
    return replace(found, notes=notes, intervals=intervals, _region=region)


def _of_gene(dataset: Dataset[M], text: str) -> Resolved[M]:
    subject = f"gene {text!r}"
    with _looking_for(dataset, subject):
        genes = dataset.genes_called(text)
    if len(ids := sorted({gene["id"] for gene in genes})) > 1:
        raise InputError(
            f"{len(ids):,} genes are named {text!r}; give one of their ids: {listed(ids)}."
        )
    by_member = {gene["graph"]: gene for gene in genes}
    members = [member for member in dataset.members if member.name in by_member]
    places = [place for m in members for place in _places_of_gene(dataset, m, by_member[m.name])]
    intervals = merged_ranges(places) if len(members) > 1 else places

    gene = genes[0]
    own = Range(gene["contig"], gene["start"] - 1, gene["end"])
    with _looking_for(dataset, subject):
        notes = _notes_on_members(dataset) + _notes_on_parts(dataset, members, [own], subject)
    if others := gene.get("shares_with"):
        text = (
            f"{gene['name']} shares its segments with {listed(others)}, so a copy of one counts as "
            "a copy of each."
        )
        notes.append(Note(SHARED, text))
    region: Region | InputError
    if {interval.contig for interval in intervals} == {own.contig}:
        region = Region.of(intervals)
    else:
        region = _as_one_place(f"the gene {gene['name']!r}", intervals, own.end - own.begin)
        notes += [_where(f"the gene {gene['name']!r}", intervals)] if intervals else []
    return Resolved(members, notes, subject, intervals, gene, _region=region)


def _places_of_gene(dataset: Dataset[M], member: M, gene: Row) -> list[Range]:
    if member.is_as_stored:
        return list(map(Range, gene["ref_contigs"], gene["ref_starts"], gene["ref_ends"]))
    starts = gene.get("part_starts", [gene["start"]])
    ends = gene.get("part_ends", [gene["end"]])
    parts = [Range(gene["contig"], start - 1, end) for start, end in zip(starts, ends, strict=True)]
    if gene["contig"] in member.contigs():
        return merged_ranges(parts)
    lifts = (_lifted(dataset, [member], part, str(part))[0] for part in parts)
    return merged_ranges(place for places in lifts for place in places)


def _named_region(dataset: Dataset[M], text: str) -> tuple[Region, bool]:
    reference = {full: short for m in dataset.members for full, short in m.contigs().items()}

    def all_contigs() -> Contigs:
        paths = (path for member in dataset.members for path in member.placed_paths())
        numbered = (path._replace(number=number) for number, path in enumerate(paths))
        return Contigs(numbered, reference.items())

    return parse_region(text, list(reference), all_contigs)


def _on_reference(dataset: Dataset[M], region: Region, text: str, in_gaps: bool) -> Resolved[M]:
    named = [m for m in dataset.members if not m.contigs().keys().isdisjoint(region.contigs)]
    extents = dataset.each(partial(_reference_extents, region.contigs, in_gaps), named)
    found = _overlapping(dataset, dict(zip(named, extents, strict=True)), region, text)
    return replace(found, intervals=region.ranges)


def _on_haplotype(dataset: Dataset[M], region: Region, text: str) -> Resolved[M]:
    extents = {m: _extents(m.placed_paths(), region.contigs[0]) for m in dataset.members}
    return _overlapping(dataset, extents, region, text)


def _overlapping(
    dataset: Dataset[M], extents: dict[M, list[Range]], region: Region, text: str
) -> Resolved[M]:
    """Returns the members that have some of a region, with a note if they lack the rest."""
    subject = f"region {text!r}"
    everything = [extent for own in extents.values() for extent in own]
    inside = merged_ranges(overlap_of(region.ranges, everything))
    members = [member for member, own in extents.items() if overlap_of(region.ranges, own)]
    if not members:
        raise outside(text, everything)
    notes = _notes_on_members(dataset) + _notes_on_parts(dataset, members, region.ranges, subject)
    if not any(member.part for member in members):
        notes += _notes_on_cut(text, region, inside)
    return Resolved(members, notes, subject, _region=region)


def _reference_extents(contigs: Sequence[str], with_gaps: bool, member: Member) -> list[Range]:
    """A contig that only rGFA's tags tell of is stored with its length alone, so it begins at 0."""
    spans = (span for span in member.reference_spans() if span.contig in contigs)
    extents = merged_ranges(Range(s.contig, 0 if s.path is None else s.begin, s.end) for s in spans)
    if not with_gaps:
        return extents
    by_contig = [list(own) for _, own in groupby(extents, lambda extent: extent.contig)]
    return [own[0]._replace(end=own[-1].end) for own in by_contig]


def _extents(paths: Sequence[PlacedPath], contig: str) -> list[Range]:
    return [path.range for path in paths if path.full_contig == contig]


def _lifted(
    dataset: Dataset[M], members: Sequence[M], asked: Range, text: str
) -> tuple[list[Range], int, bool]:
    """Returns where a haplotype's range lies on the reference, how many bases it has, and whether
    the reference has any of them.
    """
    lifts = dataset.each(partial(_lift, asked), members)
    extents = [extent for own, *_ in lifts for extent in own]
    if not (inside := overlap_of([asked], extents)):
        raise outside(text, extents)
    intervals = merged_ranges(place for _, places, _ in lifts for place in places)
    length = sum(part.end - part.begin for part in inside)
    return intervals, length, any(is_shared for *_, is_shared in lifts)


def _lift(asked: Range, member: Member) -> tuple[list[Range], list[Range], bool]:
    """Returns what a member has of a range's contig, and then as `_lifted` does."""
    paths, (name, begin, end) = member.origin.paths(), asked
    if (contig := paths.contigs.exactly(name)) is None:
        return [], [], False
    lift = Lift(paths, contig, begin, end)
    return _extents(contig.paths, name), lift.ranges(begin, end), lift.shares(begin, end)


def _as_one_place(subject: str, intervals: Sequence[Range], length: int) -> Region | InputError:
    """Returns the region of the places that the reference has for something of this length."""
    if not intervals:
        return InputError(
            f"No path of the reference shares a segment with the path of {subject}; choose that "
            "haplotype with --reference."
        )
    first, last = intervals[0], intervals[-1]
    if last.contig != first.contig or last.begin - first.end > length + FARTHEST:
        return InputError(
            f"The reference has {subject} at {len(intervals):,} places that lie far apart "
            f"({listed(map(str, intervals))}); give one as --region."
        )
    return Region.of(intervals)


def _region_among(text: str, named: Callable[[str], list[str]]) -> Region | None:
    """Returns None if the text names no contig."""
    if names := named(text):
        return Region(names, 0, FAR)
    found = _REGION.fullmatch(text)
    if not found or not (names := named(found[1])):
        return None
    first = min(int(found[2].replace(",", "")), FAR)
    last = min(int(found[3].replace(",", "")), FAR) if found[3] else FAR
    if last < first:
        raise InputError(f"The region {text!r} ends before it starts.")
    return Region(names, first, last)


def _haplotypes(
    dataset: Dataset[M], selection: Selection, group_of: dict[str, str], every_path: bool
) -> tuple[str, ...]:
    sample_of = samples_of(dataset, every_path=every_path)
    known = {*sample_of, *sample_of.values()}
    named = Selection(
        samples=split_names(selection.samples, known),
        exclude_samples=split_names(selection.exclude_samples, known),
    )
    if not known.issuperset([*named.samples, *named.exclude_samples]):
        dataset.check_readable()
    is_chosen = named.chosen(list(sample_of.values()), list(sample_of))
    chosen = [haplotype for haplotype, wanted in zip(sample_of, is_chosen, strict=True) if wanted]
    if selection.by is not None:
        values = group_values(dataset.name, selection.by, selection.groups, group_of)
        chosen = [haplotype for haplotype in chosen if group_of.get(sample_of[haplotype]) in values]
        if not chosen:
            raise InputError(f"No chosen sample is in the group {', '.join(values)}.")
    return tuple(chosen)


def _first_name(words: list[str], known: Collection[str]) -> tuple[int, str]:
    """Returns how many of the words make the longest known name, and that name."""
    for size in range(len(words), 0, -1):
        name = ",".join(words[:size])
        for spelling in (name, name.strip()):
            if spelling in known:
                return size, spelling
    return 1, words[0].strip()


@contextmanager
def _looking_for(dataset: Dataset[M], subject: str) -> Iterator[None]:
    """What is not found may be in a member that is missing, or outside the stored part."""
    try:
        yield
    except NotFoundError:
        dataset.check_readable()
        if dataset.unfinished:
            raise GraphStateError(dataset.unfinished) from None
        if parts := _parts(dataset):
            raise InputError(
                f"{_only_a_part(dataset, parts)}, and the {subject} is not in it; store more with "
                "`run --region`."
            ) from None
        raise


def _notes_on_members(dataset: Dataset[M]) -> list[Note]:
    return [Note(UNFINISHED, dataset.unfinished)] if dataset.unfinished else []


def _notes_on_parts(
    dataset: Dataset[M], members: Sequence[M], asked: Sequence[Range], subject: str
) -> list[Note]:
    """Fails if the members are parts that have none of these ranges, which lie on one haplotype."""
    notes = []
    is_found = False
    for member in members:
        if (part := member.part) is None:
            is_found = True
            continue
        if any(own.contig == region.contig for own in asked for region in part.regions):
            inside = overlap_of(asked, part.regions)
            is_cut = bool(overlap_of(asked, part.left_out))
        else:
            inside = overlap_of(asked, [path.range for path in member.placed_paths()])
            is_cut = merged_ranges(inside) != merged_ranges(asked)
        is_found |= bool(inside)
        if is_cut:
            text = (
                f"{_only_a_part(dataset, [part])}, and the {subject} reaches outside it, so this "
                "answer lacks the rest."
            )
            notes.append(Note(OVER_THE_EDGE, text, inside))
    if not is_found:
        raise NotFoundError
    return notes


def _notes_on_cut(text: str, region: Region, inside: Sequence[Range]) -> list[Note]:
    """A region with no stated end, such as a whole contig, is meant to end where the graph does."""
    begin = min(part.begin for part in inside)
    end = max(part.end for part in inside)
    if region.last == FAR or (begin < max(region.first, 1) and end == region.last):
        return []
    places = listed(map(str, inside))
    return [Note(CUT, f"The graph has only a part of {text!r}, which is cut to {places}.", inside)]


def _where(subject: str, intervals: Sequence[Range], *, is_shared: bool = True) -> Note:
    places = listed(map(str, intervals))
    if is_shared:
        return Note(LIFTED, f"The reference has {subject} at {places}.", intervals)
    return Note(LIFTED, f"The reference lacks {subject}, and has {places} around it.", intervals)


def _parts(dataset: Dataset[M]) -> list[Part]:
    return [member.part for member in dataset.members if member.part]


def _only_a_part(dataset: Dataset[M], parts: Sequence[Part]) -> str:
    regions = listed(str(region) for part in parts for region in part.regions)
    return f"Only a part of {dataset.name!r} is stored ({regions})"
