"""The files that a view can be saved as, each with the command that makes the same file."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple
from urllib.parse import quote, urlencode

from ultralca.api.viewing.explorer import LocusChoice

_Options = dict[str, str | bool | Sequence[str] | None]


class File(NamedTuple):
    label: str
    name: str
    address: str
    command: str


def files_of(
    program: str, graph: str, choice: LocusChoice, region: str, has_variants: bool
) -> list[File]:
    """`region` is the view's, on the reference."""
    stem = re.sub(r"[^\w.-]+", "_", f"{graph}_{choice.gene or region}", flags=re.ASCII).lstrip("-.")
    drawn: _Options = vars(choice)

    def picture(suffix: str) -> File:
        name = f"{stem}.{suffix}"
        address = f"/page/picture?{_query({'graph': graph, **drawn, 'format': suffix})}"
        return File(suffix.upper(), name, address, _command(program, "show", graph, drawn, name))

    def export(label: str, suffix: str, **format: str | bool) -> File:
        name = f"{stem}.{suffix}"
        options: _Options = {**format, "region": region, "samples": choice.samples}
        address = f"/api/graphs/{quote(graph, safe='')}/export?{_query(options)}"
        return File(label, name, address, _command(program, "export", graph, options, name))

    variants = [export("VCF of variants", "variants.vcf", format="vcf", decompose=True)]
    return [
        picture("svg"),
        picture("png"),
        export("VCF", "vcf", format="vcf"),
        *(variants if has_variants else []),
        export("FASTA", "fa", format="fasta"),
    ]


def _query(options: _Options) -> str:
    return urlencode(
        {key: value for key, value in options.items() if value is not None}, doseq=True
    )


def _command(program: str, verb: str, graph: str, options: _Options, file: str) -> str:
    words = []
    for key, value in options.items():
        flag = f"--{key.replace('_', '-')}"
        if isinstance(value, bool):
            words.append(flag)
        else:
            for text in [value] if isinstance(value, str) else value or ():
                words += [flag, text]
    words += ["-o", file]
    words = [*words, "--", graph] if graph.startswith("-") else [graph, *words]
    return f"{program} {verb} {shlex.join(words)}"
