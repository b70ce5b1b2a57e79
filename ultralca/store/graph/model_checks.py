"""What the data model allows a stored property to be, since anyone may edit it with Cypher.

The patterns are those that the GFA reader accepts, and mean the same to Python and to Neo4j.
"""

import re
from collections.abc import Callable, Mapping
from typing import Any

from ultralca.errors import GraphStateError
from ultralca.store.access.connection import Row

_TEXT, _WORD = r"[^\x00-\x1f\x7f]", r"[^\x00-\x20\x7f]"
_CIGAR = r"(?:[0-9]{1,18}+[MIDNSHPX=])++"
_OVERLAP = rf"(?:{_CIGAR}|\*)?"
_TAG = (
    rf"|LN:(?:i:)?\+?[0-9]{{1,18}}|(?!LN:i:)[A-Za-z0-9_]++:(?:[ZJ]:{_TEXT}*+|[A-Za-z]:{_WORD}*+)"
    rf"|(?!LN:)[A-Za-z][A-Za-z0-9]:{_WORD}++"
)
SEGMENT_PATTERNS = {"name": f"{_WORD}++", "sequence": r"[A-Za-z=.]++", "tag": _TAG}

Rule = Callable[[Any], bool]


def broken(name: str, problem: str) -> GraphStateError:
    return GraphStateError(
        f"The graph {name!r} breaks the data model: {problem}; mend that with Cypher, or load it "
        "again with --replace."
    )


def check(graph: str, node: str, properties: Row, rules: Mapping[str, Rule]) -> None:
    if key := first_wrong(properties, rules):
        raise broken(graph, f"{node} has {'a wrong' if key in properties else 'no'} `{key}`")


def first_wrong(properties: Row, rules: Mapping[str, Rule]) -> str | None:
    return next((key for key, rule in rules.items() if not rule(properties.get(key))), None)


def _matching(pattern: str) -> Rule:
    compiled = re.compile(pattern)
    return lambda value: isinstance(value, str) and compiled.fullmatch(value) is not None


def _optional(rule: Rule) -> Rule:
    return lambda value: value is None or rule(value)


def _list_of(rule: Rule) -> Rule:
    return lambda value: isinstance(value, list) and all(map(rule, value))


def _of_type(kind: type) -> Rule:
    return lambda value: type(value) is kind


def _is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**62


_is_tag, _is_overlap = _matching(_TAG), _matching(_OVERLAP)
_is_field, _is_line = _matching(f"{_TEXT}++"), _matching(r"[^\x00-\x08\x0a-\x1f\x7f]++")
_is_number, _is_place = _matching("[0-9]{1,18}"), _matching(r"[0-9]{1,18}|\*")
are_overlaps = _matching(r"(?:(?:(?:[0-9]++[MIDNSHPX=])++|[*.]|[-+]?[0-9]++J)(?:,|$))*+")


def _are_tags(value: Any) -> bool:
    return isinstance(value, str) and all(map(_is_tag, value.split("\t")))


def _is_repeat(value: Any) -> bool:
    if not isinstance(value, str) or value[:1] not in ("=", "~"):
        return False
    overlap, _, tags = value[1:].partition("\t")
    return _is_overlap(overlap) and _are_tags(tags)


def path_rules(path: Row) -> dict[str, Rule]:
    def are_fields(fields: Any) -> bool:
        rules = [_is_field, _is_number, _is_field, _is_place, _is_place]
        rules = rules if path.get("record") == "W" else rules[:1]
        return (
            isinstance(fields, list)
            and len(fields) == len(rules)
            and all(rule(field) for rule, field in zip(rules, fields, strict=True))
        )

    def are_jumps(jumps: Any) -> bool:
        in_range = _list_of(lambda jump: _is_count(jump) and 0 < jump < path["steps"])
        return path["record"] == "P" and in_range(jumps) and jumps == sorted(set(jumps))

    return {
        "number": _is_count,
        "steps": lambda steps: _is_count(steps) and steps < 2**32,
        "record": lambda record: record in ("P", "W"),
        "fields": are_fields,
        "jumps": _optional(are_jumps),
        "overlaps": _optional(lambda value: path["record"] == "P" and are_overlaps(value)),
        "packed_overlaps": _optional(_of_type(bytes)),
        "tags": _optional(_are_tags),
        **dict.fromkeys(("name", "sample", "haplotype", "contig"), _of_type(str)),
        **dict.fromkeys(("start", "length"), _optional(_of_type(int))),
    }


SEGMENT_RULES: dict[str, Rule] = {
    "segment": _matching(SEGMENT_PATTERNS["name"]),
    "sequence": _matching(SEGMENT_PATTERNS["sequence"] + r"|\*"),
    "length": _is_count,
    "tags": _are_tags,
}
GREY_RULES: dict[str, Rule] = {
    "overlap": _optional(_is_overlap),
    "tags": _optional(_are_tags),
    "reversed": _optional(_of_type(bool)),
    "repeats": _optional(_list_of(_is_repeat)),
}
LINES_RULES: dict[str, Rule] = {"first": _is_count, "lines": _list_of(_is_line)}
GRAPH_RULES: dict[str, Rule] = {
    "header": _list_of(lambda line: _is_line(line) and line.startswith("H")),
    "default_overlap": _is_overlap,
    "ranked": _of_type(bool),
    "ordinals": lambda ordinals: _is_count(ordinals) and ordinals < 2**30,
    "segments": _is_count,
    "paths": _is_count,
}
