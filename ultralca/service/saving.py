"""The files that the page saves, each with the command that makes the same."""

import re
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Annotated, BinaryIO, Literal, NamedTuple, cast
from urllib.parse import quote, urlencode

from fastapi import APIRouter, Query
from starlette.responses import Response, StreamingResponse

import ultralca
from ultralca.api.viewing.explorer import LocusChoice, View
from ultralca.service.public_routes import CHUNK_BYTES, ExportParameters, export_writer

_Options = dict[str, str | bool | Sequence[str] | None]


class File(NamedTuple):
    label: str
    meaning: str
    name: str
    address: str
    command: str


def add_export(router: APIRouter, database: ultralca.Database) -> None:
    @router.get("/graphs/{name:path}/export")
    def export(name: str, given: Annotated[ExportParameters, Query()]) -> Response:  # type: ignore[valid-type]
        """Writes all before it answers, so that the headers can say how the export ended."""
        with ExitStack() as stack:
            file = cast(BinaryIO, stack.enter_context(tempfile.SpooledTemporaryFile(CHUNK_BYTES)))
            export_writer(database, name, given)(file)
            stack.pop_all()
        return StreamingResponse(_chunks(file), media_type="text/plain")


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    with file:
        file.seek(0)
        while chunk := file.read(CHUNK_BYTES):
            yield chunk


def files_of(program: str, graph: str, choice: LocusChoice, view: View) -> list[File]:
    region = view.window.region
    stem = re.sub(r"[^\w.-]+", "_", f"{graph}_{choice.gene or region}", flags=re.ASCII).lstrip("-.")
    drawn: _Options = vars(choice)

    def picture(suffix: Literal["svg", "png"], meaning: str) -> File:
        name = f"{stem}.{suffix}"
        address = f"page/picture?{_query({'graph': graph, **drawn, 'format': suffix})}"
        return File(
            suffix.upper(), meaning, name, address, _command(program, "show", graph, drawn, name)
        )

    def export(label: str, meaning: str, suffix: str, **format: str | bool) -> File:
        name = f"{stem}.{suffix}"
        options: _Options = {**format, "region": region, "samples": choice.samples}
        address = f"page/graphs/{quote(graph, safe='')}/export?{_query(options)}"
        return File(
            label, meaning, name, address, _command(program, "export", graph, options, name)
        )

    files = [
        picture("svg", "This picture, to be edited."),
        picture("png", "This picture, for a slide."),
    ]
    if view.has_variants:
        files += [
            export(
                "Catalogue",
                "A VCF with the page's own records: one for each event, with all its carriers.",
                "catalogue.vcf",
                format="vcf",
                decompose=True,
                merge_similar=True,
            ),
            export(
                "VCF of variants",
                "A record for each exact variant, from which every haplotype can be rebuilt.",
                "variants.vcf",
                format="vcf",
                decompose=True,
            ),
        ]
    if view.has_sequences:
        files += [
            export(
                "VCF", "A record for each site of the graph, as vg writes it.", "vcf", format="vcf"
            ),
            export("FASTA", "The alleles of those sites.", "fa", format="fasta"),
        ]
    return files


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
