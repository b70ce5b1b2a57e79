"""A graph as plain Python values, to compare the reader and the writer with."""

import io
from dataclasses import dataclass, field
from unittest import mock

from ultralca.formats.gfa.reader import read_gfa
from ultralca.formats.gfa.writer import write_gfa
from ultralca.formats.source import open_source


@dataclass
class Model:
    header: list = field(default_factory=list)
    segments: list = field(default_factory=list)  # name, sequence, tags
    links: list = field(default_factory=list)  # name, sign, name, sign, overlap, tags
    paths: list = field(default_factory=list)  # kind, fields, [(name, sign)], jumps, overlaps, tags
    others: list = field(default_factory=list)


def piped(data):
    """A source that reads these bytes, or this text, from standard input."""
    stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
    with mock.patch("sys.stdin", io.TextIOWrapper(stream)):
        return open_source("-")


def parsed(data):
    return read_gfa(piped(data))


def written(graph):
    out = io.BytesIO()
    write_gfa(graph, out)
    return out.getvalue().decode()


def model_of(graph):
    names, text, link_text = graph.names.to_list(), graph.segment_text(), graph.link_text()
    segments = zip(names, text.sequences.to_list(), text.tags.to_list(), strict=True)
    ends = graph.links.tolist(), link_text.overlaps.to_list(), link_text.tags.to_list()
    links = [
        (names[a >> 1], "-+"[a & 1], names[b >> 1], "+-"[b & 1], overlap, tags)
        for (a, b), overlap, tags in zip(*ends, strict=True)
    ]
    paths = []
    for path, record in enumerate(graph.paths.records):
        steps = [(names[step >> 1], "+-"[step & 1]) for step in graph.paths.steps_of(path).tolist()]
        paths.append(
            (record.kind, record.fields, steps, record.jumps, record.overlaps, record.tags)
        )
    return Model(graph.header, list(segments), links, paths, graph.other_lines().to_list())


def records_of(model):
    """The lines of a clean file, in the writer's order, as one list for each kind of line."""

    def line(*fields):
        return "\t".join(filter(None, fields))

    def path_line(kind, fields, steps, jumps, overlaps, tags):
        if kind == "W":
            text = "".join("><"[sign == "-"] + name for name, sign in steps)
        else:
            text = "".join(",;"[at in jumps] + "".join(step) for at, step in enumerate(steps))[1:]
        return line(kind, *fields, text or "*", overlaps, tags)

    return [
        model.header,
        [line("S", *segment) for segment in model.segments],
        [line("L", *link) for link in model.links],
        [path_line(*path) for path in model.paths],
        model.others,
    ]


def clean_text(model):
    return "".join(f"{line}\n" for lines in records_of(model) for line in lines)
