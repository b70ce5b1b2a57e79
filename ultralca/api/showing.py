"""One snarl as text or as a drawing. Neither reads more than a bounded part of it."""

from collections.abc import Iterator

from ultralca.api.explaining import explain
from ultralca.engine.view.alleles import genotypes
from ultralca.engine.view.diagram import diagram_of
from ultralca.engine.view.direction import direct
from ultralca.engine.view.flood import Flood
from ultralca.engine.view.model import Snarl, Source, Variation
from ultralca.engine.view.outline import outline
from ultralca.engine.view.traffic import Traffic
from ultralca.engine.view.walks import WalkReader
from ultralca.formats import bubble_text
from ultralca.formats.output import Destination, open_output
from ultralca.store import catalog, lookups
from ultralca.store.connection import Connection, Row
from ultralca.store.views import StoredSource

_LISTED_SEGMENTS = 20


def describe(connection: Connection, name: str, id: str) -> str:
    with catalog.reading(connection, name, results=True) as graph:
        snarl = lookups.find_snarl(connection, name, id)
        details = _details(StoredSource(connection, name), snarl, graph["haplotypes"])
        return bubble_text.as_text([bubble_text.heading(snarl, explain(snarl)), *details])


def draw(connection: Connection, name: str, id: str, output: Destination) -> None:
    from ultralca.formats.svg import drawing

    with catalog.reading(connection, name, results=True) as graph:
        snarl = lookups.find_snarl(connection, name, id)
        flood = outline(StoredSource(connection, name), Snarl.of(snarl))
        diagram = diagram_of(flood, Traffic(flood, has_paths=bool(graph["haplotypes"])))
    direct(diagram)
    svg = drawing(diagram, graph, snarl, explain(snarl))
    with open_output(output) as file:
        file.write(svg.encode())


def _details(source: Source, snarl: Row, haplotypes: list[str]) -> Iterator[bubble_text.Paragraph]:
    flood = Flood(source, Snarl.of(snarl)).from_boundaries(_LISTED_SEGMENTS)
    variation = Variation.of(snarl)
    if snarl["ultrabubble"]:
        found = genotypes(variation, WalkReader(source), len(haplotypes))
        yield from bubble_text.allele_paragraphs(found, haplotypes, flood.root.on_reference)
        if not haplotypes:
            yield ["This graph has no P or W lines, and so no carriers."]
    if not variation.crossing() and "segments" in snarl:
        inside = {name: source.segments[name] for name in flood.segments if name in source.segments}
        yield bubble_text.segment_list(inside, flood.whole)
