"""Writes a stream of records as VCF."""

from collections.abc import Callable, Mapping, Sequence
from typing import BinaryIO

from ultralca.arrays.texts import Texts
from ultralca.arrays.threads import in_parallel
from ultralca.formats.vcf.header import contig_name, headers
from ultralca.formats.vcf.lines import VcfLines
from ultralca.progress import stage
from ultralca.variation.records.account import Account, Records, RecordStream
from ultralca.variation.request import Request


def write_vcf(
    stream: RecordStream[Records],
    as_lines: Callable[[VcfLines, Records], list[Texts]],
    request: Request,
    lengths: Mapping[str, int],
    outs: Sequence[BinaryIO],
    added: Sequence[str] = (),
) -> Account:
    """Returns what was written and what was left out.

    Records number their contigs: first those of `lengths`, then the `added` ones off the reference.
    """
    lines = VcfLines(stream.samples, Texts.of([contig_name(name) for name in (*lengths, *added)]))
    declared = {**lengths, **{name: own.length for name, own in stream.account.contigs.items()}}
    for out, text in zip(outs, headers(declared, stream.samples, request), strict=True):
        out.write(text)

    def formatted(make: Callable[[], tuple[Records, Account]]) -> tuple[list[Texts], Account]:
        records, account = make()
        return as_lines(lines, records), account

    accounts = [stream.account]
    with stage("Writing", stream.size) as advance:
        for texts, account in in_parallel(formatted, stream.batches, ahead=1):
            for out, own in zip(outs, texts, strict=False):
                out.write(own.data.data)
            accounts.append(account)
            advance(1)
    return Account.total(accounts)
