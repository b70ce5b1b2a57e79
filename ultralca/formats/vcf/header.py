"""The VCF's header, its sample columns, and names made safe for it."""

import re
from dataclasses import dataclass

import numpy as np

from ultralca.arrays import NONE, Int64, offsets_of
from ultralca.arrays.texts import Texts, join
from ultralca.variation.analysis import Analysis
from ultralca.version import __version__

_MOST_PLOIDY = 16
_UNSAFE_IN_CONTIG = re.compile(r"^[*=#]|[^0-9A-Za-z!#$&*+./:;=?@^_|~-]")
_UNSAFE_IN_INFO = re.compile(r'[\x00-\x20\x7f%,;="]')
_IS_UNSAFE_BYTE = np.array([bool(_UNSAFE_IN_INFO.match(chr(byte))) for byte in range(256)])

_FIELDS = (
    ("AC", "A", "Integer", "Haplotypes that carry each alternate allele"),
    ("AF", "A", "Float", "AC divided by AN"),
    ("AN", "1", "Integer", "Haplotypes with a called allele"),
    ("NS", "1", "Integer", "Samples with a called allele"),
    ("AT", "R", "String", "Each allele's walk through the graph"),
    ("LV", "1", "Integer", "How many sites this one is nested in (0 is the top level)"),
    ("PS", "1", "String", "ID of the site that this one is nested in"),
    (
        "RC",
        "1",
        "Integer",
        "Times that the reference crosses the site, if over 1; POS is the first",
    ),
    ("CONFLICT", ".", "String", "Samples with a haplotype that has no single allele here"),
)


@dataclass(frozen=True, eq=False)
class Samples:
    """Sample s has the haplotypes `haplotypes[offsets[s]:offsets[s + 1]]`, NONE for a gap."""

    names: list[str]
    offsets: Int64
    haplotypes: Int64

    @classmethod
    def of(cls, analysis: Analysis) -> "Samples":
        """Every haplotype but the reference's."""
        hidden = {analysis.path_names[row].haplotype for row in analysis.reference.rows}
        phases: dict[str, dict[int, int]] = {}
        for number, name in enumerate(analysis.haplotypes):
            if name.haplotype not in hidden:
                phase = NONE if name.phase is None else name.phase
                phases.setdefault(name.sample, {})[phase] = number
        names = sorted(phases)
        slots = [_slots(phases[name]) for name in names]
        flat = np.array([haplotype for sample in slots for haplotype in sample], np.int64)
        return cls(names, offsets_of(np.array([len(sample) for sample in slots], np.int64)), flat)


def _slots(phases: dict[int, int]) -> list[int]:
    """Haplotype 2 stays second when the graph lacks haplotype 1."""
    counted_from_one = min(phases) >= 1 and max(phases) <= _MOST_PLOIDY
    wanted = range(1, max(phases) + 1) if counted_from_one else sorted(phases)
    return [phases.get(phase, NONE) for phase in wanted]


def header(analysis: Analysis, samples: Samples) -> bytes:
    columns = ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO"]
    lines = [
        "##fileformat=VCFv4.2",
        f"##source=UltraLCA {__version__}",
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        *('##INFO=<ID={},Number={},Type={},Description="{}">'.format(*field) for field in _FIELDS),
        *(
            f"##contig=<ID={contig_name(contig)},length={length}>"
            for contig, length in analysis.reference.contigs.items()
        ),
        "\t".join([*columns, "FORMAT", *samples.names] if samples.names else columns),
    ]
    return "".join(f"{line}\n" for line in lines).encode()


def contig_name(name: str) -> str:
    return _UNSAFE_IN_CONTIG.sub(_percent_encoded, name)


def info_texts(texts: Texts) -> Texts:
    """Percent-encode what would end an ID or an INFO value."""
    if not _IS_UNSAFE_BYTE[join([texts]).data].any():
        return texts
    return Texts.of([_UNSAFE_IN_INFO.sub(_percent_encoded, text) for text in texts.to_list()])


def _percent_encoded(found: re.Match[str]) -> str:
    return "".join(f"%{byte:02X}" for byte in found[0].encode())
