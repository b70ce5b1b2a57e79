"""Answers a query of the library: resolves its names, asks the members, and joins their rows."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from ultralca.api import first_look, population
from ultralca.dataset.named import Named, find_named, no_such_variant, snarl_named
from ultralca.dataset.resolver import Resolved, group_values, resolve, samples_of, tell
from ultralca.dataset.stored import StoredDataset, StoredMember, open_stored
from ultralca.errors import InputError, NotFoundError
from ultralca.graph.ids import is_snarl_id
from ultralca.phrases import listed
from ultralca.progress import log
from ultralca.store.access import older_formats
from ultralca.store.access.connection import Connection, Row
from ultralca.store.annotations import lookups
from ultralca.store.asking.joined_answers import as_one, clauses_of
from ultralca.store.asking.library import Arguments, Query, get_query
from ultralca.store.asking.querying import QueryResult, run_query
from ultralca.store.results.result_lookups import find_snarl, lacks_variants
from ultralca.variation.paths.contigs import same_contigs
from ultralca.variation.selection import Selection, check_choice
from ultralca.variation.vocabulary import CLASSES

_NEEDS = re.compile(r"^// Needs: (\w+)$", re.M)
_OF_VARIANTS_TOO = "alleles", "carriers", "frequencies"  # the others take a variant for its snarl
_LEADING_ROWS = 5
_SOUND_CALL_RATE = 0.8
_SOUND_CALLS = 4  # with three and three, one site in ten parts two groups by chance


def answer(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    _check_range(query, arguments)
    if "as lists" in clauses_of(query):
        return _on_lists(connection, query, arguments)
    with open_stored(connection, str(arguments["graph"])) as dataset:
        query = _answering(dataset, query, arguments)
        arguments = {parameter.name: arguments[parameter.name] for parameter in query.parameters}
        named = None
        for key, text in _given(query, arguments).get("snarl", {}).items():
            if query.name in _OF_VARIANTS_TOO and not is_snarl_id(text):
                named = find_named(dataset, text)
            else:
                arguments[key] = snarl_named(dataset, text)[1]
        found = _resolved(dataset, query, arguments, named)
        tell(found.notes)
        pools = _pools(dataset, query, arguments, found)
        if query.cypher and not named:
            result = _from_cypher(dataset, query, arguments, found, pools)
        else:
            groups = _samples_by_group(arguments, found, pools)
            question = population.PopulationQuestion(dataset, found, groups, arguments)
            result = QueryResult(*_from_arrays(query.name, question, named), {})
    if query.name.startswith("differentiated"):
        _warn_of_few_calls(result, float(arguments["min_call_rate"]))
    return result


def _answering(dataset: StoredDataset, query: Query, arguments: Arguments) -> Query:
    """Returns the query that answers, which takes some of the same parameters."""
    if query.name == "repeats" and arguments["id"]:
        return get_query("repeat_copies")
    if query.name == "differentiated":
        check_choice("kind of row", str(arguments["per"]), ("variant", "snarl"))
        has_variants = any("variants" in member.record for member in dataset.members)
        if arguments["per"] == "snarl" or arguments["count"] != "alleles" or not has_variants:
            return get_query("differentiated_snarls")
    return query


def _from_arrays(
    name: str, question: population.PopulationQuestion, named: Named[StoredMember] | None
) -> population.Table:
    if answer := (population.ANSWERS | first_look.ANSWERS).get(name):
        return answer(question)
    from ultralca.api import variant_answers

    if named:
        return variant_answers.of_named(name, question, named)
    return variant_answers.ANSWERS[name](question)


def _resolved(
    dataset: StoredDataset, query: Query, arguments: Arguments, named: Named[StoredMember] | None
) -> Resolved[StoredMember]:
    """The types of a query's parameters say which members are asked."""
    given = _given(query, arguments)
    by = next(iter(given.get("column", {}).values()), None)
    if named:
        members = [named.member]
    elif snarl := given.get("snarl"):
        members = [dataset.with_snarl(*snarl.values())]
    elif segment := given.get("segment"):
        members = [dataset.with_segments(*segment.values())]
    else:
        return resolve(dataset, _selection(query, arguments), by=by)
    return Resolved(members, [], group_of={} if by is None else dataset.groups_by(by, members))


def _given(query: Query, arguments: Arguments) -> dict[str, dict[str, str]]:
    """Returns the texts that are not at their defaults, by their type and then by their name."""
    given: dict[str, dict[str, str]] = {}
    for parameter in query.parameters:
        if parameter.is_text and arguments[parameter.name] != parameter.default:
            given.setdefault(parameter.type, {})[parameter.name] = str(arguments[parameter.name])
    return given


def _selection(query: Query, arguments: Arguments) -> Selection:
    given = _given(query, arguments)
    takes_either = {"gene", "contig"} <= arguments.keys()
    may_omit = "// Place: optional" in query.cypher or "variant" in given
    places = len(given.keys() & {"gene", "contig"})
    needs_place = query.cypher or query.name == "differentiated"
    if needs_place and takes_either and (places > 1 or not (places or may_omit)):
        raise InputError(f"The query {query.name} needs either gene=... or contig=...")
    if "gene" in given and "contig" in given:
        raise InputError("Give gene=... or contig=..., not both.")
    if "gene" in given:
        return Selection(gene=str(arguments["gene"]))
    if "contig" not in given:
        return Selection()
    bounds = {p.name for p in query.parameters if arguments[p.name] != p.default} & {"start", "end"}
    end = arguments["end"] if "end" in bounds else ""
    place = f":{arguments['start']}-{end}" if bounds else ""
    return Selection(region=f"{arguments['contig']}{place}")


def _pools(
    dataset: StoredDataset, query: Query, arguments: Arguments, found: Resolved[StoredMember]
) -> dict[str, list[str]]:
    """Returns, by parameter, the values of the column that each named group pools."""
    named = _given(query, arguments).get("group", {})
    column = str(arguments.get("by", ""))
    if named and not column:
        raise InputError("A group needs its column of the sample table; add by=...")
    pools = {
        key: group_values(dataset.name, column, [text], found.group_of)
        for key, text in named.items()
    }
    if len(pools) == 2 and (shared := set.intersection(*map(set, pools.values()))):
        raise InputError(f"Both groups have {min(shared)!r}; give two different ones.")
    if column and not named and query.cypher:
        samples = (sample for member in found.members for sample in member.record["samples"])
        if others := [sample for sample in samples if sample not in found.group_of]:
            log.info("These samples have no %s, and are in no group: %s.", column, listed(others))
    return pools


def _samples_by_group(
    arguments: Arguments, found: Resolved[StoredMember], pools: dict[str, list[str]]
) -> dict[str, set[str]]:
    groups = {str(arguments[key]): values for key, values in pools.items()}
    groups = groups or {value: [value] for value in sorted(set(found.group_of.values()))}
    return {
        group: {sample for sample, value in found.group_of.items() if value in values}
        for group, values in groups.items()
    }


def _from_cypher(
    dataset: StoredDataset,
    query: Query,
    arguments: Arguments,
    found: Resolved[StoredMember],
    pools: dict[str, list[str]],
) -> QueryResult:
    """The statement gets full names, ids and lists, and so needs no rule for what people type."""
    resolved: Row = {key: [arguments[key], *values] for key, values in pools.items()}
    if found.gene:
        resolved["gene"] = found.gene["id"]
    elif found.intervals:
        resolved["contig"] = [interval.contig for interval in found.intervals]
        resolved["start"] = [interval.begin + 1 for interval in found.intervals]
        resolved["end"] = [interval.end for interval in found.intervals]
    samples = _named_samples(dataset, query, arguments)
    rows: list[list[Any]] = []
    for member in found.members:
        parameters = _for_member(dataset, member, query, arguments) | resolved
        own = run_query(dataset.connection, query.cypher, parameters, write=False, is_library=True)
        if samples.issubset(member.record["samples"]):  # else it has nothing to say of them
            rows += ([*dataset.label(member).values(), *row] for row in own.rows)
    joined = QueryResult([*dataset.label_columns, *own.columns], rows, {})
    if not rows:
        _refuse_unknown_id(dataset, query, arguments)
    return as_one(joined, query, arguments, len(found.members))


def _refuse_unknown_id(dataset: StoredDataset, query: Query, arguments: Arguments) -> None:
    given = _given(query, arguments)
    if "repeat" in given:
        raise InputError(
            f"The graph {dataset.name!r} has no repeat {arguments['id']!r}; `ultralca query "
            "repeats` lists them."
        )
    if "variant" in given:
        try:
            find_named(dataset, str(arguments["id"]))
        except NotFoundError:
            raise no_such_variant(dataset, str(arguments["id"])) from None


def _named_samples(dataset: StoredDataset, query: Query, arguments: Arguments) -> set[str]:
    named = _given(query, arguments).get("sample", {}).values()
    known = list(samples_of(dataset).values()) if named else []
    if unknown := [sample for sample in named if sample not in known]:
        raise InputError(
            f"The graph {dataset.name!r} has no sample {unknown[0]!r} (it has: {listed(known)})."
        )
    return set(named)


def _for_member(
    dataset: StoredDataset, member: StoredMember, query: Query, arguments: Arguments
) -> Row:
    """Refuses what the member lacks, where Cypher alone would give no rows and no reason."""
    record = member.record
    given = _given(query, arguments)
    needs = {"counting": older_formats.STRUCTURES, "event_class": older_formats.EVENTS}
    _require(record, _NEEDS.findall(query.cypher) + [needs[key] for key in needs if key in given])
    parameters: Row = arguments | {"graph": member.name}
    for key, text in given.get("snarl", {}).items():
        parameters[key] = find_snarl(dataset.connection, member.name, text)["id"]
    for text in given.get("counting", {}).values():
        check_choice("way to count", text, ("alleles", "structures"))
    for key, text in given.get("variant_type", {}).items():
        check_choice("type of variant", text.upper(), ("INS", "DEL", "INV", "CPX"))
        parameters[key] = text.upper()
    for key, text in given.get("event_class", {}).items():
        check_choice("class", text.lower(), CLASSES[1:])
        parameters[key] = text.lower()
    for text in given.get("feature", {}).values():
        check_choice("feature", text, ("gene", "exon"))
        if "genes" not in record:
            raise lookups.lacks(member.name, "genes")
    return parameters


def _require(graph: Row, needs: Sequence[str]) -> None:
    for what in needs:
        older_formats.require(graph, what)
    if {older_formats.VARIANTS, older_formats.REPEATS} & set(needs) and "variants" not in graph:
        raise lacks_variants(graph)
    if older_formats.VARIANTS in needs:
        older_formats.warn_of_variants(graph)
    if not older_formats.has(graph, older_formats.DETAILS):
        log.info("%s", older_formats.lack(graph, older_formats.DETAILS))


def _on_lists(connection: Connection, query: Query, arguments: Arguments) -> QueryResult:
    """The statement takes the names of all members in place of each dataset's."""
    names = _given(query, arguments)["graph"]
    members, contigs = {}, {}
    with ExitStack() as stack:
        for name in dict.fromkeys(names.values()):
            found = resolve(stack.enter_context(open_stored(connection, name)), Selection())
            tell(found.notes)
            members[name] = [member.record["name"] for member in found.members]
            contigs[name] = {c: s for own in found.members for c, s in own.contigs().items()}
        lists = {key: members[name] for key, name in names.items()}
        ours, theirs = (contigs[name] for name in names.values())
        if not (twins := same_contigs(ours, theirs)):
            raise InputError(
                f"The two graphs share no contig of a reference: one has {listed(ours) or 'none'}, "
                f"and the other {listed(theirs) or 'none'}. Classify both on one reference."
            )
        return run_query(
            connection, query.cypher, {**arguments, **lists, "twins": twins}, write=False
        )


def _warn_of_few_calls(result: QueryResult, least: float) -> None:
    leading = result.records()[:_LEADING_ROWS]
    weak = [
        row
        for row in leading
        if row["call_rate"] < _SOUND_CALL_RATE
        or min(row["group_called"], row["other_called"]) < _SOUND_CALLS
    ]
    if weak:
        log.warning(
            "%d of the first %d rows rest on few haplotypes (%s on %d and %d), so their Fst may be "
            "chance; raise min_call_rate, or pool groups as in group=A,B.",
            len(weak),
            len(leading),
            weak[0]["id"],
            weak[0]["group_called"],
            weak[0]["other_called"],
        )
    elif not leading and least > 0:
        log.info(
            "No site varies among those at which %.0f %% of each group is called; min_call_rate=0 "
            "takes all sites.",
            100 * least,
        )


def _check_range(query: Query, arguments: Arguments) -> None:
    if int(arguments.get("end", 0)) < int(arguments.get("start", 0)):
        raise InputError("The region ends before it starts.")
    given = {p.name for p in query.parameters if arguments[p.name] != p.default}
    if arguments.get("contig") == "" and given & {"start", "end"}:
        raise InputError("A start or an end needs a contig; add contig=...")
