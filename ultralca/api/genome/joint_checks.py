"""Refuses at the start what would otherwise fail when all the pieces of a genome are written."""

from collections.abc import Sequence

from ultralca.api.genome.merging import Graph, find_overlap, overlap_error
from ultralca.api.genome.piece import Stretch
from ultralca.api.results.exports import chroms_of
from ultralca.api.results.origins import no_reference
from ultralca.api.results.request import ON_REFERENCE, VCF_FORMATS, Request
from ultralca.errors import InputError
from ultralca.formats.vcf.header import Samples
from ultralca.progress import log
from ultralca.variation.paths.contigs import some
from ultralca.variation.paths.joint_roster import JointRoster
from ultralca.variation.positions.regions import parse_region
from ultralca.variation.tables.site_batches import haplotypes_of

_SPELLED_ON_REFERENCE = *VCF_FORMATS, "reference"


def check_joint(
    joint: JointRoster, files: Sequence[Graph], request: Request, *, warns: bool = True
) -> None:
    """By the names of the paths alone."""
    Samples.of(haplotypes_of(joint.whole), request.selection, request.shape)
    if joint.whole.reference is None and request.format in _SPELLED_ON_REFERENCE:
        raise no_reference("A VCF" if request.is_vcf else "This format")
    lacking = [file for number, file in enumerate(files) if not joint.has_reference(number)]
    if lacking and joint.whole.reference is not None and request.needs_reference:
        _tell_of_lacking(lacking, joint, request, warns)
    starts = [(file, _first_bases(joint, number)) for number, file in enumerate(files)]
    refuse_overlap(starts, request)
    short_names = {s.contig: s.short_name for _, stretches in starts for s in stretches}
    chroms_of(list(short_names), list(short_names.values()), request.short)
    if request.selection.region is not None:
        runs = [run for number in range(len(files)) for run in joint.reference_runs(number)]
        numbered = (name for name in joint.whole.names if name.fragment is not None)
        counted = [f"{name.sequence}#{name.fragment}" for name in numbered]
        parse_region(request.selection.region, [*short_names, *dict.fromkeys(runs), *counted])


def refuse_overlap(stretches: Sequence[tuple[Graph, Sequence[Stretch]]], request: Request) -> None:
    if request.format in _SPELLED_ON_REFERENCE and (overlap := find_overlap(stretches)):
        raise overlap_error(*overlap)


def _tell_of_lacking(
    files: Sequence[Graph], joint: JointRoster, request: Request, warns: bool
) -> None:
    names, reference = some(file.given for file in files), joint.whole.reference
    if joint.is_guessed and request.format in ON_REFERENCE:
        raise InputError(
            f"The default reference, {reference}, has no path in {names}; name the "
            "reference's paths with --reference, which may be repeated, or --reference-prefix."
        )
    if warns:
        log.warning(
            "The reference, %s, has no path in %s, so the snarls there have no position.",
            reference,
            names,
        )


def _first_bases(joint: JointRoster, graph: int) -> list[Stretch]:
    """What the names alone tell of where the reference lies."""
    starts = [(name, name.offset(0)) for name in joint.reference_names(graph)]
    return [Stretch(name.sequence, name.contig, start, start + 1, None) for name, start in starts]
