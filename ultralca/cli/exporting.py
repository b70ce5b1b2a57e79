"""`find` and `export`, which write the same results from a file and from the database."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Annotated, Any

import typer

import ultralca
from ultralca.api.options import ALLELE_TYPES, CACTUS, KINDS, ContigNames, Format, Selection
from ultralca.cli.options import (
    AllPaths,
    Gfas,
    MethodOption,
    Name,
    Output,
    PathMap,
    Reference,
    ReferencePrefix,
    Scheduler,
    Snarls,
    Threads,
    Uri,
    destination,
    naming,
)
from ultralca.cli.terminal import tell
from ultralca.errors import InputError

FormatOption = Annotated[
    Format,
    typer.Option(
        "--format",
        help="tsv, json: a row a snarl. pairs: its two sides. vg-json: as `vg view -Rj`. "
        "bed, vcf: on the reference. fasta: alleles. gfa: the graph. "
        "reference: a FASTA to go with the VCF.",
    ),
]
All = Annotated[bool, typer.Option("--all", help="Add the rejected snarls.")]
NoTrivial = Annotated[bool, typer.Option("--no-trivial", help="Leave out single links.")]
TopLevel = Annotated[
    bool, typer.Option("--top-level", help="Only those inside no ultrabubble; vcf: LV=0.")
]
Region = Annotated[
    str | None,
    typer.Option(
        "--region", metavar="CONTIG:START-END", help="Of any haplotype; 1-based and closed."
    ),
]
Gene = Annotated[
    str | None, typer.Option("--gene", metavar="NAME", help="The region of an annotated gene.")
]
Kinds = Annotated[
    list[str] | None,
    typer.Option("--kind", metavar="KIND", help=f"Any of {', '.join(KINDS)}."),
]
MinLength = Annotated[
    int | None, typer.Option("--min-length", metavar="BP", help="Of the longest walk.")
]
MaxDepth = Annotated[
    int | None, typer.Option("--max-depth", min=0, metavar="N", help="0 is inside no snarl.")
]
UltrabubblesOnly = Annotated[
    bool, typer.Option("--ultrabubbles-only", help="vcf, fasta: leave out the rejected snarls.")
]
MaxAlleleLength = Annotated[
    int | None,
    typer.Option(
        "--max-allele-length", min=0, metavar="BP", help="Replace a longer site by those in it."
    ),
]
AlleleTypes = Annotated[
    list[str] | None,
    typer.Option(
        "--allele-type", metavar="TYPE", help=f"With an allele of {', '.join(ALLELE_TYPES[1:])}."
    ),
]
Samples = Annotated[
    list[str] | None,
    typer.Option("--samples", metavar="A,B", help="Only these samples or haplotypes."),
]
ExcludeSamples = Annotated[
    list[str] | None, typer.Option("--exclude-samples", metavar="A,B", help="All but these.")
]
ContigNamesOption = Annotated[
    ContigNames,
    typer.Option("--contig-names", help="vcf, bed, reference: short is chr1 for GRCh38#0#chr1."),
]
WholePaths = Annotated[bool, typer.Option("--paths", help="fasta: whole paths, not alleles.")]
Bubble = Annotated[
    str | None,
    typer.Option("--bubble", metavar="ID", help="gfa: one snarl, with a colour CSV beside -o."),
]
Context = Annotated[
    int, typer.Option("--context", min=0, metavar="N", help="--bubble: so many links around it.")
]


def find(
    gfa: Gfas,
    format: FormatOption = "tsv",
    output: Output = None,
    rejected: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kinds: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    ultrabubbles_only: UltrabubblesOnly = False,
    max_allele_length: MaxAlleleLength = None,
    allele_types: AlleleTypes = None,
    samples: Samples = None,
    exclude_samples: ExcludeSamples = None,
    contig_names: ContigNamesOption = "full",
    paths: WholePaths = False,
    bubble: Bubble = None,
    context: Context = 0,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    method: MethodOption = "lca",
    snarls: Snarls = CACTUS,
    threads: Threads = None,
    scheduler: Scheduler = None,
) -> None:
    """Write the ultrabubbles of one file or several, with no database and no Java."""
    request = _Request.of(locals())
    names = naming(reference, prefix, path_map, all_paths)
    if not paths and bubble is None:
        ultralca.find_many(
            gfa,
            destination(output),
            format,
            request.selection,
            contig_names=contig_names,
            method=method,
            snarls=snarls,
            **names,
            threads=threads,
            scheduler=scheduler,
        )
    elif len(gfa) > 1 or scheduler is not None:
        raise InputError("--paths and --bubble read one graph; give one file, and no --scheduler.")
    else:
        request.write(ultralca.find(gfa[0], method=method, snarls=snarls, **names, threads=threads))


def export(
    name: Name,
    format: FormatOption = "tsv",
    output: Output = None,
    rejected: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kinds: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    ultrabubbles_only: UltrabubblesOnly = False,
    max_allele_length: MaxAlleleLength = None,
    allele_types: AlleleTypes = None,
    samples: Samples = None,
    exclude_samples: ExcludeSamples = None,
    contig_names: ContigNamesOption = "full",
    paths: WholePaths = False,
    bubble: Bubble = None,
    context: Context = 0,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    gene: Gene = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Write the ultrabubbles of a stored graph, or the graph itself."""
    request = _Request.of(locals())
    with ultralca.Database(uri, threads=threads) as database:
        results = database.results(name, **naming(reference, prefix, path_map, all_paths))
        request.write(results)


@dataclass(frozen=True)
class _Request:
    """What to write. It is checked before any work is done."""

    format: Format
    output: Path | None
    selection: Selection
    contig_names: ContigNames
    paths: bool
    bubble: str | None
    context: int

    @classmethod
    def of(cls, options: dict[str, Any]) -> "_Request":
        """From the options that `find` and `export` share."""
        given: dict[str, Any] = options | {
            "gene": options.get("gene"),  # a file has none
            "trivial": not options["no_trivial"],
            "kinds": _listed(options["kinds"], KINDS),
            "allele_types": _listed(options["allele_types"], ALLELE_TYPES),
            "samples": _listed(options["samples"]),
            "exclude_samples": _listed(options["exclude_samples"]),
        }
        given["selection"] = Selection(
            **{field.name: given[field.name] for field in fields(Selection)}
        )
        return cls(**{field.name: given[field.name] for field in fields(cls)})

    def __post_init__(self) -> None:
        """Refuse an option that would have no effect."""
        format, has_bubble = self.format, self.bubble is not None
        filters = replace(self.selection, samples=(), exclude_samples=()) != Selection()
        misuses = {
            "--paths goes with --format fasta.": self.paths and format != "fasta",
            "--bubble goes with --format gfa.": has_bubble and format != "gfa",
            "--context goes with --bubble.": self.context and not has_bubble,
            "Filters choose snarls, so they do not apply to a graph or to whole paths.": (
                (self.paths or format in ("gfa", "reference")) and filters
            ),
            "Samples cannot be chosen for --bubble or --format reference.": (
                (has_bubble or format == "reference") and self.selection.chooses_samples
            ),
            "--contig-names goes with --format vcf, bed or reference.": (
                self.contig_names != "full" and format not in ("vcf", "bed", "reference")
            ),
        }
        for message, applies in misuses.items():
            if applies:
                raise InputError(message)

    def write(self, results: "ultralca.Results") -> None:
        target = destination(self.output)
        if self.paths:
            results.write_paths(target, self.selection)
        elif self.bubble is None:
            results.write(target, self.format, self.selection, contig_names=self.contig_names)
        elif isinstance(target, Path) and (target.is_file() or not target.exists()):
            colours = target.with_name(target.name.removesuffix(".gfa") + ".csv")
            results.write_bubble(target, self.bubble, context=self.context, colours=colours)
            tell(f"In Bandage, open {target}, then load {colours} with File > Load CSV data.")
        else:
            results.write_bubble(target, self.bubble, context=self.context)
            tell("Add -o FILE to get a colour CSV for Bandage too.")


def _listed(given: list[str] | None, known: Sequence[str] = ()) -> tuple[str, ...]:
    """An option may be repeated, or hold commas. A known word may be in any case."""
    spellings = {word.lower(): word for word in known}
    return tuple(
        spellings.get(word.lower(), word) for words in given or () for word in words.split(",")
    )
