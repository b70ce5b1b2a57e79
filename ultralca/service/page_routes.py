"""What only the page needs. These routes are private, and may change in any release."""

import json
from typing import Annotated, Any, Literal, NamedTuple

import jinja2
from fastapi import APIRouter, Depends, Query
from starlette.responses import HTMLResponse, JSONResponse, Response

import ultralca
from ultralca.api.viewing.explorer import Address, Explorer, LocusChoice, TableChoice
from ultralca.api.viewing.start import MOST_CONTIGS
from ultralca.api.viewing.variant_table import PAGE_ROWS
from ultralca.phrases import counted, percent, share
from ultralca.service.saving import add_export, files_of

_LARGEST_SCREEN = 10_000  # pixels
_FARTHEST_REACH = 2_000_000  # bases

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("ultralca.service"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"json": json.dumps, "commas": "{:,}".format, "counted": counted}
_TEMPLATES.globals |= {"share": share, "percent": percent}


class Setting(NamedTuple):
    """What the page needs to know of how the service was started."""

    program: str  # how the user starts UltraLCA, for the commands that the page shows
    browser_url: str | None = None  # of Neo4j Browser, as the user's browser reaches it
    browser_bolt: str | None = None  # of Neo4j, likewise


def _names(samples: Annotated[list[str] | None, Query()] = None) -> list[str]:
    return [name for name in samples or () if name]


Names = Annotated[list[str], Depends(_names)]
Text = Annotated[str, Query(min_length=1, max_length=3000)]
Pixels = Annotated[int, Query(ge=0, le=_LARGEST_SCREEN)]


def _address(
    samples: Names,
    region: str | None = None,
    gene: str | None = None,
    by: str | None = None,
    sort: str | None = None,
    site: str | None = None,
    copy: Annotated[int | None, Query(ge=1, le=2**60)] = None,
    variant: str | None = None,
) -> Address:
    return Address(
        region=region,
        gene=gene,
        by=by,
        samples=samples,
        sort=sort,
        site=site,
        copy=copy,
        variant=variant,
    )


Shown = Annotated[Address, Depends(_address)]


def _choice(shown: Shown, sort_at: str | None = None) -> LocusChoice:
    return LocusChoice(
        region=shown.region, gene=shown.gene, by=shown.by, samples=shown.samples, sort_at=sort_at
    )


Choice = Annotated[LocusChoice, Depends(_choice)]


def page_routes(database: ultralca.Database, explorer: Explorer, setting: Setting) -> APIRouter:
    router = APIRouter(prefix="/page")
    _add_start(router, explorer, setting.program)
    _add_search(router, explorer)
    _add_view(router, explorer, setting.program)
    _add_panel(router, explorer, setting)
    add_export(router, database)
    return router


def _add_start(router: APIRouter, explorer: Explorer, program: str) -> None:
    @router.get("/state")
    def state(shown: Shown, graph: str | None = None, stamp: str | None = None) -> Response:
        return JSONResponse(explorer.state(graph, stamp, shown)._asdict())

    @router.get("/start")
    def start(graph: str | None = None) -> Response:
        screen = None if graph is None else explorer.first_screen(graph)
        return _html("start", screen=screen, program=program, most_contigs=MOST_CONTIGS)

    @router.get("/look")
    def look(graph: str) -> Response:
        return HTMLResponse(explorer.first_look(graph))


def _add_search(router: APIRouter, explorer: Explorer) -> None:
    @router.get("/suggest")
    def suggest(graph: str, text: Text) -> Response:
        return JSONResponse([found._asdict() for found in explorer.suggest(graph, text)])

    @router.get("/find")
    def find(graph: str, text: Text, shown: Shown, kind: str | None = None) -> Response:
        return JSONResponse(explorer.find(graph, text, kind, shown))

    @router.get("/place")
    def place(graph: str, at: Text) -> Response:
        found = explorer.place(graph, at)
        return JSONResponse([mark._asdict() | {"row": found.haplotype} for mark in found.marks])


def _add_view(router: APIRouter, explorer: Explorer, program: str) -> None:
    @router.get("/view")
    def view(
        graph: str, choice: Choice, shown: Shown, width: Pixels, height: Pixels, tall: bool = False
    ) -> Response:
        found = explorer.view(graph, choice, (width, height), tall, shown.variant or shown.site)
        first, last = found.extent
        extent = {"first": first, "last": last, "isWhole": found.is_whole}
        return JSONResponse(
            {
                "svg": found.svg,
                "stamp": found.stamp,
                "window": found.window._asdict() | extent,
                "columns": found.columns,
                "files": [file._asdict() for file in files_of(program, graph, choice, found)],
            }
        )

    @router.get("/picture")
    def picture(graph: str, choice: Choice, format: Literal["svg", "png"]) -> Response:
        media_type = "image/png" if format == "png" else "image/svg+xml"
        return Response(explorer.picture(graph, choice, format == "png"), media_type=media_type)

    @router.get("/table")
    def table(
        graph: str,
        shown: Shown,
        choice: Annotated[TableChoice, Depends()],
        page: Annotated[int, Query(ge=0)] = 0,
        whole: bool = False,
    ) -> Response:
        found = explorer.table(graph, shown, choice)
        if whole and found:
            return Response(found.as_tsv(), media_type="text/tab-separated-values")
        rows = slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS)
        is_placed = bool(shown.region or shown.gene)
        return _html("table", table=found, rows=rows, page=page, choice=choice, is_placed=is_placed)


def _add_panel(router: APIRouter, explorer: Explorer, setting: Setting) -> None:
    @router.get("/pick")
    def pick(
        graph: str,
        region: str,
        position: Annotated[int, Query(ge=1, le=2**60)],
        reach: Annotated[int, Query(ge=0)],
        haplotype: str | None = None,
    ) -> Response:
        found = explorer.pick(graph, region, position, min(reach, _FARTHEST_REACH), haplotype)
        return JSONResponse({"id": found})

    @router.get("/step")
    def step(graph: str, shown: Shown, back: bool = False) -> Response:
        return JSONResponse({"id": explorer.step(graph, shown, -1 if back else 1)})

    @router.get("/site")
    def site(graph: str, shown: Shown) -> Response:
        panel = explorer.panel(graph, shown)
        browser = panel.site and explorer.browser_page(
            panel.reader.name, panel.site.id, setting.browser_url, setting.browser_bolt
        )
        marked = panel.variant or panel.site
        return JSONResponse(
            {
                "html": _render("panel", panel=panel, by=shown.by, browser=browser),
                "place": marked.place._asdict() if marked and marked.place else None,
                "variant": panel.variant.id if panel.variant else None,
                "copy": panel.site.copy if panel.site and not panel.variant else None,
            }
        )

    @router.get("/tags")
    def tags(graph: str, variant: str) -> Response:
        return _html("tags", snps=explorer.tag_snps(graph, variant))

    @router.get("/drawing")
    def drawing(graph: str, site: str) -> Response:
        return Response(explorer.drawing(graph, site), media_type="image/svg+xml")


def _render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.html.jinja").render(**values)


def _html(template: str, **values: Any) -> Response:
    return HTMLResponse(_render(template, **values))
