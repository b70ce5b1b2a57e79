"""From what was typed into the search box to a change of the page's address."""

from contextlib import suppress

from ultralca.api.exploring.locus_drawing import LocusChoice, open_locus
from ultralca.api.viewing import places, sites, start
from ultralca.api.viewing.searching import GENE, REGION, SAMPLE, SNARL, suggestions
from ultralca.api.viewing.state import Address, Target, find_site
from ultralca.api.viewing.variants import variant_details
from ultralca.dataset.named import find_named
from ultralca.dataset.resolver import samples_of, split_names
from ultralca.dataset.stored import StoredDataset
from ultralca.errors import InputError, NotFoundError
from ultralca.graph.ids import is_snarl_id, place_in_id
from ultralca.phrases import listed
from ultralca.store.results.result_lookups import find_snarl
from ultralca.views.locus.reader import LocusReader

_OF_A_PLACE = "region", "gene", "site", "copy", "variant", "sort", "at"


def readers_of(dataset: StoredDataset) -> list[LocusReader]:
    return [LocusReader(dataset.connection, member.record) for member in dataset.every_member()]


def find(dataset: StoredDataset, text: str, kind: str | None, shown: Address) -> Target:
    """A sample joins the chosen rows, and anything else is a place to go to."""
    if kind is None:
        kind, text = _guess(dataset, text, shown)
    if kind == SAMPLE:
        rows: Target = {"samples": list(dict.fromkeys([*shown.samples, *_names(dataset, text)[0]]))}
        contigs = [] if shown.region or shown.gene else start.contigs(readers_of(dataset))
        return {**rows, **contigs[0].target} if contigs else rows
    elsewhere: Target = dict.fromkeys(_OF_A_PLACE)
    if kind == SNARL:
        return elsewhere | (
            _snarl(dataset, text, shown) if is_snarl_id(text) else _variant(dataset, text)
        )
    if kind == GENE:
        open_locus(dataset, LocusChoice(gene=text))
        return elsewhere | {"gene": text}
    text = _as_region(dataset, text, shown) or text
    place = places.find_place(dataset, text)
    return elsewhere | {"region": place.region, "at": text if place.has_notes else None}


def _guess(dataset: StoredDataset, text: str, shown: Address) -> tuple[str, str]:
    """Returns the kind of thing that is meant, and its name. A part of a name is never enough."""
    found = suggestions(dataset.connection, [m.record for m in dataset.every_member()], text)
    exact = [suggestion for suggestion in found if suggestion.exact]
    exact = [suggestion for suggestion in exact if suggestion.text == text] or exact
    if len({suggestion.text for suggestion in exact}) == 1:
        return exact[0].kind, exact[0].text
    if exact:
        raise InputError(
            f"{text!r} could be any of {listed(one.text for one in exact)}; choose one."
        )
    known, unknown = _names(dataset, text)
    if known and not unknown:
        return SAMPLE, text
    if is_snarl_id(text) or place_in_id(text):
        return SNARL, text
    with suppress(NotFoundError):  # a repeat may have an id of the user's
        return SNARL, find_named(dataset, text).id
    if ":" in text or "#" in text or _as_region(dataset, text, shown):
        return REGION, text
    if known:
        raise InputError(f"{dataset.name!r} has no sample {listed(map(repr, unknown))}.")
    advice = f"did you mean {listed(other.text for other in found)}?" if found else ""
    raise InputError(
        f"{dataset.name!r} has no gene, contig or sample {text!r}; "
        + (advice or "write a region as contig:start-end, and a snarl like >1>3.")
    )


def _names(dataset: StoredDataset, text: str) -> tuple[list[str], list[str]]:
    """Returns the samples and haplotypes of a text such as `HG00438,HG00621`, and the rest."""
    known = {name for pair in samples_of(dataset).items() for name in pair}
    names = list(filter(None, split_names([text], known)))
    return [name for name in names if name in known], [name for name in names if name not in known]


def _as_region(dataset: StoredDataset, text: str, shown: Address) -> str | None:
    contigs = list({contig: None for member in dataset.members for contig in member.contigs()})
    if text in contigs:  # whose name may end in a number
        return None
    return places.as_region(text, contigs, shown.region and shown.region.rpartition(":")[0])


def _variant(dataset: StoredDataset, text: str) -> Target:
    named = find_named(dataset, text)
    reader = LocusReader(dataset.connection, named.member.record)
    return {"variant": named.id, "region": reader.around(named.place, variant_details(named).size)}


def _snarl(dataset: StoredDataset, text: str, shown: Address) -> Target:
    member, snarl_id, near = find_site(dataset, text, shown)
    reader = LocusReader(dataset.connection, member.record)
    snarl = sites.at_copy(
        reader, find_snarl(dataset.connection, member.name, snarl_id), shown.copy, near
    )
    target: Target = {"site": snarl_id, "copy": str(snarl["copy"]) if "copy" in snarl else None}
    if (place := sites.place_of(snarl)) and reader.can_draw(place.contig):
        target["region"] = reader.around(place, max(snarl.get("allele_lengths") or [0]))
    return target
