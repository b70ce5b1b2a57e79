"""One snarl as text or a drawing, of which only a bounded part is read; or a variant as text."""

from collections.abc import Iterator
from contextlib import contextmanager

from ultralca.dataset.named import find_named, snarl_named
from ultralca.dataset.stored import open_stored
from ultralca.formats.output import Destination
from ultralca.formats.pictures import Drawing, write_picture
from ultralca.formats.suffixes import PICTURE, check_suffix
from ultralca.graph.ids import is_snarl_id
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations.lookups import genes_at
from ultralca.store.results import result_lookups
from ultralca.views import snarl_text
from ultralca.views.alleles import allele_classes, genotypes
from ultralca.views.diagram import diagram_of, direct
from ultralca.views.interior import Interior, outline
from ultralca.views.model import Snarl, SnarlSource, Variation
from ultralca.views.snarl_text import explain
from ultralca.views.stored_snarl import StoredSource, first_copies
from ultralca.views.traffic import Traffic
from ultralca.views.walks import WalkReader

_LISTED_SEGMENTS = 20
_LISTED_COPIES = 10
_LISTED_ALLELES = 8  # of a rejected snarl; more are shown as classes


def explanation(connection: Connection, name: str, id: str) -> str:
    with _reading_snarl(connection, name, id) as (_, snarl):
        return explain(snarl)


def describe(connection: Connection, name: str, id: str) -> str:
    if not is_snarl_id(id):
        from ultralca.views.variant_text import named_text

        with open_stored(connection, name) as dataset:
            named = find_named(dataset, id)
            return named_text(named.row, named.found, named.values, named.snarl)
    with _reading_snarl(connection, name, id) as (graph, snarl):
        name = graph["name"]
        details = _details(StoredSource(connection, name), snarl, graph["haplotypes"])
        genes = [
            f"{gene['name']} (exon)" if gene["exon"] else gene["name"]
            for gene in genes_at(connection, graph, snarl["id"])
        ]
        paragraphs = [snarl_text.heading(snarl, explain(snarl), genes)]
        if _has_notable_structures(snarl):
            structures = connection.read("queries/structures", graph=name, id=snarl["id"])
            paragraphs[0] += snarl_text.structure_lines(structures)
        if copies := len(snarl.get("copy_starts", ())):
            places = first_copies(connection, name, snarl["id"], _LISTED_COPIES)
            paragraphs += snarl_text.copy_paragraphs(places, copies, graph["haplotypes"])
        return snarl_text.as_text([*paragraphs, *details])


def draw(connection: Connection, name: str, id: str, output: Destination | None) -> Drawing:
    from ultralca.views.svg import drawing

    check_suffix(output, PICTURE)
    with _reading_snarl(connection, name, id) as (graph, snarl):
        interior = outline(StoredSource(connection, graph["name"]), Snarl.of(snarl))
        diagram = diagram_of(interior, Traffic(interior, has_paths=bool(graph["haplotypes"])))
    direct(diagram)
    return write_picture(drawing(diagram, graph, snarl, explain(snarl)), output)


@contextmanager
def _reading_snarl(connection: Connection, name: str, id: str) -> Iterator[tuple[Row, Row]]:
    """Yields the properties of the member that has a snarl, and those of the snarl."""
    with open_stored(connection, name) as dataset:
        member, id = snarl_named(dataset, id)
        yield member.record, result_lookups.find_snarl(connection, member.name, id)


def _has_notable_structures(snarl: Row) -> bool:
    """They add nothing to a short list of alleles of which each is a structure."""
    structures = snarl.get("allele_structures", ())
    return len(structures) > min(len(set(structures)), _LISTED_ALLELES)


def _details(
    source: SnarlSource, snarl: Row, haplotypes: list[str]
) -> Iterator[snarl_text.Paragraph]:
    interior = Interior(source, Snarl.of(snarl)).from_boundaries(_LISTED_SEGMENTS)
    variation = Variation.of(snarl)
    if snarl["ultrabubble"] or variation.calls:
        found = genotypes(variation, WalkReader(source), len(haplotypes))
        on_reference, many = interior.root.on_reference, len(variation.walks) > _LISTED_ALLELES
        if (
            many
            and not snarl["ultrabubble"]
            and (classes := allele_classes(variation, on_reference))
        ):
            yield from snarl_text.class_paragraphs(classes, found, haplotypes)
        else:
            yield from snarl_text.allele_paragraphs(found, haplotypes, on_reference)
        if not haplotypes:
            yield ["This graph has no P or W lines, and so no carriers."]
    if not variation.crossing() and "segments" in snarl:
        inside = {
            name: source.segments[name] for name in interior.segments if name in source.segments
        }
        yield snarl_text.segment_list(inside, interior.whole)
