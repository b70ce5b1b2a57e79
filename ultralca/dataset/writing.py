"""Exports a dataset: each member writes a part, and the parts are joined."""

from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ultralca.cluster.inputs import checksum
from ultralca.cluster.tasks import Task, fail
from ultralca.dataset import closing, exports
from ultralca.dataset.joining import Receipt, WrittenPart, check_joint, join_parts
from ultralca.dataset.model import Dataset, M, Member
from ultralca.dataset.resolver import resolve, tell
from ultralca.errors import InputError
from ultralca.formats.event_files import read_event_rules
from ultralca.formats.output import Destination, open_output, open_outputs
from ultralca.formats.parts import part_writers
from ultralca.progress import holding_messages
from ultralca.variation.paths.naming import Haplotype
from ultralca.variation.records.account import Account
from ultralca.variation.request import Request


def resolved(dataset: Dataset[M], request: Request) -> tuple[Sequence[M], Request]:
    """Returns the members to ask, and the request with its region, haplotypes and rules."""
    selection, options = request.selection, request.vcf
    rules = read_event_rules(options.repeats, options.elements, options.structure_size)
    if not request.chooses_snarls:
        selection = replace(selection, region=None, gene=None)
    found = resolve(dataset, selection, every_path=request.format == "gfa")
    request = replace(request, region=found.region, haplotypes=found.haplotypes, rules=rules)
    tell(found.notes)
    return found.members, request


def write_dataset(dataset: Dataset[M], request: Request, output: Destination) -> None:
    if request.format == "gfa" and len(dataset.files) > 1:
        raise InputError(
            "--format gfa copies one graph, and this genome has several; give one of its members, "
            f"such as {dataset.members[0].name!r}."
        )
    members, request = resolved(dataset, request)
    is_one_graph = len(dataset.members) == 1 and not dataset.is_remote
    if is_one_graph or request.format == "gfa":  # which needs no parts, and so no second pass
        with open_outputs(output, request.format) as outs:
            account = exports.write(next(dataset.whole_files()), request, outs)
    else:
        account = _write_in_parts(dataset, members, request, output)
    closing.tell(account, request)


def write_paths(dataset: Dataset[M], request: Request, output: Destination) -> None:
    _, request = resolved(dataset, request)
    with open_output(output) as out:
        for origin in dataset.whole_files():
            exports.write_paths(origin, request, out)


def write_part(member: Member, request: Request, is_asked: bool, place: Path) -> Receipt:
    """A member that lacks the region writes nothing, but the header still needs its contigs."""
    if not place.parent.is_dir():
        raise InputError(
            f"A worker cannot see {str(place.parent)!r}; give -o a file in a shared folder."
        )
    assert member.among
    share = member.among.share
    hidden = set(share.reference_haplotypes)
    among = [Haplotype(h.sample, h.label, n in hidden) for n, h in enumerate(share.haplotypes)]
    account = Account()
    try:
        with open_output(place) as file, part_writers(file, request.format) as (parts, sections):
            if is_asked:
                account = exports.write(member.origin, replace(request, among=among), parts)
        return Receipt(
            checksum(place),
            sections,
            account,
            member.reference_spans() if request.needs_reference else [],
            member.segment_names() if sections else [],
            member.chain_count() if request.format in ("tsv", "json") else 0,
        )
    finally:
        member.release()


def _write_in_parts(
    dataset: Dataset[M], asked: Sequence[M], request: Request, output: Destination
) -> Account:
    def is_whole(place: Path, value: Any) -> bool:
        return Receipt.from_json(value).checksum == checksum(place)

    assert dataset.joint
    members = dataset.members
    with dataset.workplace() as work:
        try:
            with holding_messages() if work.errors else nullcontext():
                check_joint(dataset.joint, dataset.files, request)
        except InputError:
            dataset.check_readable()
            raise
        places = [work.place(member, request, member in asked) for member in members]
        tasks = [
            Task(member.input, partial(write_part, member, request, member in asked, place))
            for member, place in zip(members, places, strict=True)
        ]
        found = work.obtain("Writing shards", tasks, places, is_whole, "shard(s)")
        if work.errors:
            fail(work.errors, f"{len(found):,} finished shard(s) are kept for the same command")
        parts = [
            WrittenPart(members[number].file, places[number], Receipt.from_json(value), warnings)
            for number, (value, warnings) in found.items()
        ]
        return join_parts(parts, dataset.joint, request, output)
