"""One choice of reference and samples for several files, and what each graph keeps of it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ultralca.progress import holding_messages, log
from ultralca.variation.paths.joint_roster import JointRoster, Outline
from ultralca.variation.paths.mapping import names_of
from ultralca.variation.paths.naming import RANK_ZERO, Naming, PathRow
from ultralca.variation.paths.path_names import PathName


def still_meant(naming: Naming, outlines: Sequence[Outline]) -> Naming:
    """Without the names that only a former member had."""
    if naming == Naming():
        return naming
    mapped = replace(naming, references=(), prefixes=(), path_map=_mapped_in(outlines, naming))
    with holding_messages():
        names = JointRoster(outlines, mapped).whole.names
    known = _narrowed(naming, names, any(outline.runs for outline in outlines))
    return replace(known, path_map=mapped.path_map)


def own_naming(file: str, outline: Outline, naming: Naming, joint: JointRoster, at: int) -> Naming:
    """Each graph keeps choices that hold for it alone, since `verify` goes by them."""
    wanted = joint.reference_names(at)
    own = _narrowed(naming, wanted, bool(joint.reference_runs(at)))
    own = replace(own, path_map=_mapped_in([outline], naming), counted=joint.counted_in(at))
    with holding_messages():
        alone = JointRoster([outline], own)
    if not joint.has_reference(at):
        if joint.whole.reference is not None:
            log.warning(
                "The reference, %s, has no path in %s, whose own is %s.",
                joint.whole.reference,
                file,
                alone.whole.reference or "none",
            )
    elif alone.paths_of(0)[1] != joint.paths_of(at)[1]:
        return replace(own, references=tuple(dict.fromkeys(name.haplotype for name in wanted)))
    return own


def _narrowed(naming: Naming, paths: Sequence[PathName], has_rank_zero: bool) -> Naming:
    """To the references and prefixes that name some of these paths."""
    known = {text for n in paths for text in (n.sample, n.haplotype, n.sequence, n.name)}
    known |= {RANK_ZERO} if has_rank_zero else set()
    return replace(
        naming,
        references=tuple(name for name in naming.references if name in known),
        prefixes=tuple(p for p in naming.prefixes if any(n.name.startswith(p) for n in paths)),
    )


def _mapped_in(outlines: Iterable[Outline], naming: Naming) -> tuple[PathRow, ...]:
    if not naming.path_map:
        return ()
    written = (name for outline in outlines for name in names_of(outline.records))
    paths = {text for name in written for text in (name.unique_name, name.name, name.sequence)}
    return tuple(row for row in naming.path_map if row.path in paths)
