"""`find` and `export`, which write the same results from a file and from the database."""

from pathlib import Path
from typing import Annotated

import typer

import ultralca
from ultralca.api.options import (
    ALLELE_TYPES,
    CACTUS,
    KINDS,
    ContigNames,
    Format,
    VcfOptions,
)
from ultralca.api.output_names import warn_of_suffix
from ultralca.api.results.export_options import ExportOptions
from ultralca.api.results.outputs import biallelic_beside, check_output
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
from ultralca.progress import log

FormatOption = Annotated[
    Format,
    typer.Option(
        "--format",
        help="tsv, json: a row a snarl. pairs: its two sides. vg-json: as `vg view -Rj`. "
        "bed, vcf: on the reference. fasta: alleles. gfa: the graph. "
        "reference: a FASTA to go with the VCF. pangenie: its two VCFs.",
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
Groups = Annotated[
    list[str] | None,
    typer.Option("--group", metavar="A,B", help="Only the samples of these groups; needs --by."),
]
By = Annotated[
    str | None,
    typer.Option("--by", metavar="COLUMN", help="--group: the column of the sample table."),
]
Decompose = Annotated[
    bool, typer.Option("--decompose", help="vcf: a record for each variant, not for each site.")
]
MergeSimilar = Annotated[
    bool, typer.Option("--merge-similar", help="vcf: one allele for each structure; loses bases.")
]
StructureSize = Annotated[
    int,
    typer.Option(
        "--structure-size", metavar="BP", help="--merge-similar: the least difference that counts."
    ),
]
OffReference = Annotated[
    bool,
    typer.Option("--off-reference", help="vcf, reference: add the sites that the reference lacks."),
]
StarAlleles = Annotated[
    bool, typer.Option("--star-alleles", help="vcf: * where a larger variant takes the place.")
]
Ploidy = Annotated[
    int | None,
    typer.Option("--ploidy", metavar="N", help="vcf: fill each sample up to N with `.`."),
]
Homozygous = Annotated[
    bool,
    typer.Option("--homozygous", help="vcf, pangenie: write a sample's only haplotype twice."),
]
MaxMissing = Annotated[
    float | None,
    typer.Option(
        "--max-missing", metavar="F", help="vcf, pangenie: the share of haplotypes with no call."
    ),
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
    all: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kind: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    ultrabubbles_only: UltrabubblesOnly = False,
    max_allele_length: MaxAlleleLength = None,
    allele_type: AlleleTypes = None,
    samples: Samples = None,
    exclude_samples: ExcludeSamples = None,
    contig_names: ContigNamesOption = "full",
    decompose: Decompose = False,
    merge_similar: MergeSimilar = False,
    structure_size: StructureSize = VcfOptions.structure_size,
    off_reference: OffReference = False,
    star_alleles: StarAlleles = False,
    ploidy: Ploidy = None,
    homozygous: Homozygous = False,
    max_missing: MaxMissing = None,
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
    options = ExportOptions.among(locals())
    _check_name(output, format)
    names = naming(reference, prefix, path_map, all_paths)
    if not paths and bubble is None:
        ultralca.find_many(
            gfa,
            destination(output),
            format,
            options.selection,
            contig_names=contig_names,
            vcf=options.vcf,
            method=method,
            snarls=snarls,
            **names,
            threads=threads,
            scheduler=scheduler,
        )
    elif len(gfa) > 1 or scheduler is not None:
        raise InputError("--paths and --bubble read one graph; give one file, and no --scheduler.")
    else:
        results = ultralca.find(gfa[0], method=method, snarls=snarls, **names, threads=threads)
        _write(results, options, output)
    _tell_of_second_file(output, format)


def export(
    name: Name,
    format: FormatOption = "tsv",
    output: Output = None,
    all: All = False,
    no_trivial: NoTrivial = False,
    top_level: TopLevel = False,
    region: Region = None,
    kind: Kinds = None,
    min_length: MinLength = None,
    max_depth: MaxDepth = None,
    ultrabubbles_only: UltrabubblesOnly = False,
    max_allele_length: MaxAlleleLength = None,
    allele_type: AlleleTypes = None,
    samples: Samples = None,
    exclude_samples: ExcludeSamples = None,
    contig_names: ContigNamesOption = "full",
    decompose: Decompose = False,
    merge_similar: MergeSimilar = False,
    structure_size: StructureSize = VcfOptions.structure_size,
    off_reference: OffReference = False,
    star_alleles: StarAlleles = False,
    ploidy: Ploidy = None,
    homozygous: Homozygous = False,
    max_missing: MaxMissing = None,
    paths: WholePaths = False,
    bubble: Bubble = None,
    context: Context = 0,
    reference: Reference = None,
    prefix: ReferencePrefix = None,
    path_map: PathMap = None,
    all_paths: AllPaths = False,
    gene: Gene = None,
    group: Groups = None,
    by: By = None,
    threads: Threads = None,
    uri: Uri = None,
) -> None:
    """Write the ultrabubbles of a stored graph, or the graph itself."""
    options = ExportOptions.among(locals())
    _check_name(output, format)
    with ultralca.Database(uri, threads=threads) as database:
        results = database.results(name, **naming(reference, prefix, path_map, all_paths))
        _write(results, options, output)
    _tell_of_second_file(output, format)


def _check_name(output: Path | None, format: Format) -> None:
    """Before the file is read, or Neo4j starts."""
    check_output(output, format)
    warn_of_suffix(output, format)


def _tell_of_second_file(output: Path | None, format: Format) -> None:
    if format == "pangenie":
        log.info("The panel is %s, and its variants are in %s.", output, biallelic_beside(output))


def _write(results: "ultralca.Results", options: ExportOptions, output: Path | None) -> None:
    target = destination(output)
    if options.bubble is None:
        options.write(results, target)
    elif isinstance(target, Path) and (target.is_file() or not target.exists()):
        colours = target.with_name(target.name.removesuffix(".gfa") + ".csv")
        results.write_bubble(target, options.bubble, context=options.context, colours=colours)
        tell(f"In Bandage, open {target}, then load {colours} with File > Load CSV data.")
    else:
        options.write(results, target)
        tell("Add -o FILE to get a colour CSV for Bandage too.")
