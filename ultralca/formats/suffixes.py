"""What the name of a file says: of an output its format, and of an input its graph.

This module loads no numba.
"""

import os
import re
import shlex
from pathlib import Path

from ultralca.errors import InputError
from ultralca.progress import log
from ultralca.variation.request import PathLike

PICTURE, PAGE = "picture", "page"
"""What `show` and `report` write. Any other `format` here is a value of `--format`."""

BGZIPPED = ".gz", ".bgz", ".bgzf", ".svgz"

_FASTA = ".fa", ".fasta", ".fna", ".fas"
_OWN = {  # the usual one first
    "tsv": (".tsv",),
    "vcf": (".vcf",),
    "bed": (".bed", ".tsv"),
    "json": (".json", ".jsonl"),
    "fasta": _FASTA,
    "gfa": (".gfa", ".rgfa"),
    "pairs": (".txt", ".tsv"),
    "vg-json": (".json", ".jsonl"),
    "reference": _FASTA,
    "pangenie": (".vcf",),
    "repeats": (".vcf",),
    PICTURE: (".svg", ".png", ".pdf"),
    PAGE: (".html", ".htm"),
}
_NAMES = {PICTURE: "SVG, PNG or PDF", PAGE: "HTML"}

# Commands that make {wanted} of {written}.
_PACKERS = {
    ".zst": "zstd {written} -o {wanted}",
    ".zstd": "zstd {written} -o {wanted}",
    ".xz": "xz -c {written} > {wanted}",
    ".lzma": "xz -c --format=lzma {written} > {wanted}",
    ".bz2": "bzip2 -c {written} > {wanted}",
    ".lz4": "lz4 {written} {wanted}",
    ".br": "brotli {written} -o {wanted}",
    ".zip": "zip {wanted} {written}",
    ".7z": "7z a {wanted} {written}",
    ".tar": "tar -caf {wanted} {written}",
    ".tgz": "tar -czf {wanted} {written}",
}
_PANDAS = (
    'python -c "import sys, pandas; pandas.read_table(sys.argv[1]).to_%s(sys.argv[2]%s)" '
    "{written} {wanted}"
)
_CONVERTERS = {  # by the suffix that we write
    ".vcf": {
        ".bcf": "bcftools view -Ob -o {wanted} {written}",
        ".pgen": "plink2 --vcf {written} --allow-extra-chr --make-pgen --out {stem}",
        ".tbi": "bgzip {written} && tabix {written}.gz",
        ".csi": "bgzip {written} && tabix --csi {written}.gz",
    },
    ".tsv": {
        ".csv": _PANDAS % ("csv", ", index=False"),
        ".xlsx": _PANDAS % ("excel", ", index=False"),
        ".parquet": _PANDAS % ("parquet", ""),
        ".feather": _PANDAS % ("feather", ""),
    },
    ".gfa": {
        ".gbz": "vg gbwt -G {written} --gbz-format -g {wanted}",
        ".vg": "vg convert -g {written} > {wanted}",
        ".xg": "vg convert -g -x {written} > {wanted}",
        ".og": "odgi build -g {written} -o {wanted}",
    },
    ".fa": {".2bit": "faToTwoBit {written} {wanted}", ".fai": "samtools faidx {written}"},
    ".bed": dict.fromkeys((".bb", ".bigbed"), "bedToBigBed {written} chrom.sizes {wanted}"),
    ".png": dict.fromkeys(
        (".jpg", ".jpeg", ".gif", ".tif", ".tiff", ".webp", ".bmp"), "magick {written} {wanted}"
    ),
    ".pdf": {".eps": "pdftops -eps {written} {wanted}", ".ps": "pdftops {written} {wanted}"},
    ".html": {
        ".pdf": "chromium --headless --print-to-pdf={wanted} {written}",
        ".png": "chromium --headless --screenshot={wanted} {written}",
        ".docx": "pandoc {written} -o {wanted}",
    },
}
_NEVER_WRITTEN = {
    *(suffix for commands in _CONVERTERS.values() for suffix in commands),
    *(".bam", ".cram", ".sam", ".fastq", ".fq", ".gam", ".gaf", ".paf", ".maf", ".hal", ".gbwt"),
    *(".gff", ".gff3", ".gtf", ".gb", ".gbk", ".bw", ".bigwig", ".bgen", ".gds", ".zarr"),
    *(".xls", ".ods", ".doc", ".pptx", ".xml", ".rar", ".emf", ".avif"),
    *(".h5", ".hdf5", ".npy", ".npz", ".pkl", ".rds", ".arrow", ".sqlite"),
}

_GRAPH_SUFFIXES = re.compile(r"(?<=.)(\.r?gfa1?|\.gbz)?(\.(b?gz|zstd?|xz|bz2))?$", re.I)


def is_bgzipped(path: Path) -> bool:
    return path.suffix.lower() in BGZIPPED


def content_suffix(destination: object) -> str:
    """Returns the suffix in lower case, and `.vcf` for `calls.vcf.gz`. A stream has none."""
    if not isinstance(destination, str | os.PathLike):
        return ""
    return _unzipped(Path(destination)).suffix.lower()


def check_suffix(destination: object, format: str) -> None:
    """Refuse a name that promises a kind of file which this format is not."""
    suffix, own = content_suffix(destination), _OWN[format]
    if suffix in own or not _is_foreign(suffix, format):
        return
    assert isinstance(destination, str | os.PathLike)
    wanted = Path(destination)
    raise InputError(
        f"Cannot write {os.fspath(wanted)!r}: the output is {_NAMES.get(format, format)}, not "
        f"{suffix}; {_remedy(wanted, suffix, format)}."
    )


def warn_of_suffix(destination: object, format: str) -> None:
    """Warns of `-o calls.vcf` without `--format vcf`, and the like."""
    suffix = content_suffix(destination)
    if suffix not in (*_OWN[format], ".txt") and (meant := _format_of(suffix)):
        log.warning(
            "%s gets the format %s, though its name says %s; --format %s writes that.",
            destination,
            format,
            suffix,
            meant,
        )


def _is_foreign(suffix: str, format: str) -> bool:
    if suffix in _PACKERS or suffix in _NEVER_WRITTEN:
        return True
    other = _format_of(suffix)
    return other is not None and (other in _NAMES or format in _NAMES)


def _format_of(suffix: str) -> str | None:
    return next((format for format, own in _OWN.items() if suffix in own), None)


def _remedy(wanted: Path, suffix: str, format: str) -> str:
    stem, own = _unzipped(wanted).with_suffix(""), _OWN[format]
    if suffix in _PACKERS:
        written = stem if stem.suffix.lower() in own else Path(f"{stem}{own[0]}")
        return f"end the name in .gz, or {_two_steps(_PACKERS[suffix], written, wanted)}"
    for ours in own:
        if command := _CONVERTERS.get(ours, {}).get(suffix):
            return _two_steps(command, _with_suffix(stem, ours), _unzipped(wanted))
    if format not in _NAMES:
        for other in ("vcf", "tsv", "gfa", "fasta", "bed"):
            ours = _OWN[other][0]
            if command := _CONVERTERS[ours].get(suffix):
                steps = _two_steps(command, _with_suffix(stem, ours), _unzipped(wanted))
                return f"with `find --format {other}`, {steps}"
    drawing = ", or draw a picture with `ultralca show`" if suffix in _OWN[PICTURE] else ""
    return f"name it {_with_suffix(stem, own[0]).name!r}{drawing}"


def _two_steps(command: str, written: Path, wanted: Path) -> str:
    names = {"written": written, "wanted": wanted, "stem": wanted.with_suffix("")}
    words = {key: shlex.quote(os.fspath(name)) for key, name in names.items()}
    return f"write {words['written']} and run `{command.format(**words)}`"


def _with_suffix(stem: Path, suffix: str) -> Path:
    return Path(f"{str(stem).removesuffix('.gz').removesuffix(suffix)}{suffix}")


def _unzipped(path: Path) -> Path:
    if path.suffix.lower() == ".svgz":
        return path.with_suffix(".svg")
    return path.with_suffix("") if is_bgzipped(path) else path


def name_of(gfa: PathLike) -> str:
    """Returns the file's name without its suffixes."""
    if gfa == "-":
        return "stdin"
    return _GRAPH_SUFFIXES.sub("", Path(gfa).name, count=1)
