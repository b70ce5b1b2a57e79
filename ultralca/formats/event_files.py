"""What users give for events: a BED file of repeats, and a FASTA library of mobile elements."""

import re

from ultralca.errors import InputError
from ultralca.formats.gene_files.bed import bed_feature
from ultralca.formats.gene_files.lines import Line, LineError, Lines, naming_the_file, no_base
from ultralca.formats.source import Source, open_source, quoted
from ultralca.variation.event_rules import Element, EventRules, GivenRepeat
from ultralca.variation.request import PathLike
from ultralca.variation.vocabulary import STRUCTURAL_LENGTH

_LONGEST_NAME = 200  # so that it fits in an index of Neo4j
_MOTIFS = re.compile(r"[ACGTN]+(,[ACGTN]+)*", re.I)
_TRGT_FIELD = re.compile(r"(?:^|;)\s*(ID|MOTIFS)=([^;]*)")
_NO_BASE = re.compile(r"[^ACGTURYSWKMBDHVNX]")
_DFAM_ACCESSION = re.compile(r"D[FR][0-9]{7,}(\.[0-9]+)?")


def read_event_rules(
    repeats: PathLike | None, elements: PathLike | None, size: int = STRUCTURAL_LENGTH
) -> EventRules:
    return EventRules(
        size,
        () if repeats is None else _read_repeats(open_source(repeats)),
        () if elements is None else _read_elements(open_source(elements)),
    )


def _read_repeats(source: Source) -> tuple[GivenRepeat, ...]:
    repeats: dict[GivenRepeat, None] = {}
    lines: dict[str, int] = {}
    with naming_the_file(source):
        for line in Lines(source):
            repeat = _repeat(line)
            if repeat.name in lines and repeat not in repeats:
                cause = f"{quoted(repeat.name)} names the repeat of line {lines[repeat.name]} too"
                raise LineError(line.number, cause)
            if repeat.name:
                lines[repeat.name] = line.number
            repeats[repeat] = None
    if not repeats:
        raise InputError(f"{source.name} has no repeat; give a BED file, such as TRGT's catalogue.")
    return tuple(repeats)


def _repeat(line: Line) -> GivenRepeat:
    """The fourth column is TRGT's `ID=HTT;MOTIFS=CAG,CCG`, or else the motifs, or else a name."""
    contig, begin, end, *_ = bed_feature(line)
    if begin == end:
        raise no_base(line.number, begin, end, 0)
    text = [*line.fields, ""][3].strip('"')
    if fields := dict(_TRGT_FIELD.findall(text)):
        name, motifs = fields.get("ID", "").strip(), fields.get("MOTIFS", "").strip()
        if motifs and not _MOTIFS.fullmatch(motifs):
            raise LineError(line.number, f"the motifs {quoted(motifs)} are not of A, C, G, T and N")
    else:
        name, motifs = ("", text) if _MOTIFS.fullmatch(text) else (text, "")
    if len(name) > _LONGEST_NAME:
        raise LineError(line.number, f"the name has over {_LONGEST_NAME} characters")
    return GivenRepeat(contig, begin, end, "" if name == "." else name, motifs.upper())


def _read_elements(source: Source) -> tuple[Element, ...]:
    families: list[tuple[str, list[str]]] = []
    text = source.text.tobytes().decode("utf-8-sig", errors="replace")
    with naming_the_file(source):
        for number, line in enumerate(map(str.strip, text.splitlines()), 1):
            if line.startswith(">"):
                families.append((_family_name(line[1:], number), []))
            elif line and not line.startswith((";", "#", "\x1a")):
                if not families:
                    raise LineError(number, "FASTA begins with a name after >")
                bases = "".join(line.upper().split())
                if wrong := _NO_BASE.search(bases):
                    raise LineError(number, f"{quoted(wrong[0])} is no base")
                families[-1][1].append(bases)
    if not any(lines for _, lines in families):
        raise InputError(f"{source.name} has no sequence; give a FASTA library, such as Dfam's.")
    return tuple(Element(name, "".join(lines)) for name, lines in families)


def _family_name(header: str, number: int) -> str:
    """RepeatMasker writes `AluY#SINE/Alu`, and Dfam `DF000000002.4 name=AluY`."""
    words = header.split()
    if len(words) > 1 and _DFAM_ACCESSION.fullmatch(words[0].partition("#")[0]):
        words = [words[1].removeprefix("name=")]
    if not (name := "".join(words[:1]).partition("#")[0]):
        raise LineError(number, "the sequence has no name")
    return name
