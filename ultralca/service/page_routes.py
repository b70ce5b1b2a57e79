"""What only the page needs. These routes are private, and may change in any release."""

import json
import re
import shlex
from collections.abc import Sequence
from typing import Annotated, Any, Literal, NamedTuple
from urllib.parse import quote, urlencode

import jinja2
from fastapi import APIRouter, Depends, Query
from starlette.responses import HTMLResponse, JSONResponse, Response

from ultralca.api.viewing.explorer import Explorer, LocusChoice
from ultralca.api.viewing.picking import Picked
from ultralca.api.viewing.sites import surroundings

_LARGEST_SCREEN = 10_000  # pixels
_FARTHEST_REACH = 2_000_000  # bases

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("ultralca.service"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)

_Options = dict[str, str | bool | Sequence[str] | None]
_TEMPLATES.filters |= {"json": json.dumps, "commas": "{:,}".format, "surroundings": surroundings}


def _names(samples: Annotated[list[str] | None, Query()] = None) -> list[str]:
    return [name for name in samples or () if name]


Names = Annotated[list[str], Depends(_names)]
Text = Annotated[str, Query(min_length=1, max_length=3000)]
Pixels = Annotated[int, Query(ge=0, le=_LARGEST_SCREEN)]


def _choice(
    samples: Names,
    region: str | None = None,
    gene: str | None = None,
    by: str | None = None,
    sort_at: str | None = None,
) -> LocusChoice:
    return LocusChoice(region=region, gene=gene, by=by, samples=samples, sort_at=sort_at)


Choice = Annotated[LocusChoice, Depends(_choice)]


def page_routes(explorer: Explorer, program: str) -> APIRouter:
    router = APIRouter(prefix="/page")
    _add_search(router, explorer, program)
    _add_view(router, explorer, program)
    _add_sites(router, explorer)
    return router


def _add_search(router: APIRouter, explorer: Explorer, program: str) -> None:
    @router.get("/graphs")
    def graphs() -> list[str]:
        return explorer.names()

    @router.get("/start")
    def start(graph: str | None = None) -> Response:
        screen = None if graph is None else explorer.first_screen(graph)
        return HTMLResponse(_render("start", screen=screen, program=program))

    @router.get("/suggest")
    def suggest(graph: str, text: Text) -> Response:
        return JSONResponse([found._asdict() for found in explorer.suggest(graph, text)])

    @router.get("/find")
    def find(
        graph: str, text: Text, samples: Names, kind: str | None = None, placed: bool = False
    ) -> Response:
        return JSONResponse(explorer.find(graph, text, kind, samples, placed))


def _add_view(router: APIRouter, explorer: Explorer, program: str) -> None:
    @router.get("/view")
    def view(
        graph: str, choice: Choice, width: Pixels, height: Pixels, tall: bool = False
    ) -> Response:
        found = explorer.view(graph, choice, width, height, tall)
        files = files_of(program, graph, choice, found.window.region, found.has_variants)
        first, last = found.extent
        return JSONResponse(
            {
                "svg": found.svg,
                "window": found.window._asdict() | {"first": first, "last": last},
                "columns": found.columns,
                "files": [file._asdict() for file in files],
            }
        )

    @router.get("/picture")
    def picture(graph: str, choice: Choice, format: Literal["svg", "png"]) -> Response:
        media_type = "image/png" if format == "png" else "image/svg+xml"
        return Response(explorer.picture(graph, choice, format == "png"), media_type=media_type)


def _add_sites(router: APIRouter, explorer: Explorer) -> None:
    @router.get("/pick")
    def pick(
        graph: str,
        region: str,
        position: Annotated[int, Query(ge=1, le=2**60)],
        reach: Annotated[int, Query(ge=0)],
        haplotype: str | None = None,
    ) -> Response:
        found = explorer.pick(graph, region, position, min(reach, _FARTHEST_REACH), haplotype)
        return JSONResponse(found._asdict())

    @router.get("/step")
    def step(
        graph: str,
        region: str,
        samples: Names,
        direction: Annotated[int, Query(ge=-1, le=1)],
        variant: str | None = None,
    ) -> Response:
        return JSONResponse(explorer.step(graph, region, variant, samples, direction)._asdict())

    @router.get("/site")
    def site(
        graph: str,
        region: str | None = None,
        gene: str | None = None,
        by: str | None = None,
        site: str | None = None,
        variant: str | None = None,
    ) -> Response:
        place = LocusChoice(region=region, gene=gene) if region or gene else None
        panel = explorer.panel(graph, place, by, Picked(variant, site))
        marked = panel.variant or panel.site
        window = marked.range._asdict() if marked and marked.range else None
        return JSONResponse({"html": _render("panel", panel=panel, by=by), "range": window})

    @router.get("/drawing")
    def drawing(graph: str, site: str) -> Response:
        return Response(explorer.drawing(graph, site), media_type="image/svg+xml")


def _render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.html.jinja").render(**values)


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
