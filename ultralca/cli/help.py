"""What `--help` adds to the options: commands under headings, and examples."""

import inspect
from collections import defaultdict
from typing import Any

from typer.core import TyperGroup

# What each example does, and the words after `ultralca`.
FIRST_STEPS = {
    "A VCF, with no database": "find graph.gfa --format vcf -o graph.vcf.gz",
    "Store a graph": "run graph.gfa",
    "Ask for its largest variants": "query largest",
    "A command's options and examples": "find --help",
}
EXAMPLES = {
    "find": {
        "A VCF of every site": "find graph.gfa --format vcf -o graph.vcf.gz",
        "A record for each variant": "find graph.gfa --format vcf --decompose -o variants.vcf.gz",
        "Structural variants as BED": "find graph.gfa --format bed --kind structural",
        "One VCF of a whole genome": "find chr*.gbz --format vcf -o genome.vcf.gz",
    },
    "run": {
        "Store a graph under its file's name, demo": "run demo.gfa",
        "Store it again under another name": "run demo.gfa --name mine --replace",
        "All chromosomes under one name": "run chr*.gbz --genome hprc",
        "Only one locus": "run chr6.gbz --region chr6:31900000-32100000",
    },
    "annotate": {
        "Add genes and samples": "annotate demo --genes demo.gff3 --samples demo-samples.tsv",
    },
    "query": {
        "See what can be asked": "query --list",
        "The sites in a gene": "query in_gene gene=DUP1",
        "Name the graph if several are stored": "query largest graph=demo limit=3",
        "Your own Cypher": "query 'MATCH (u:ULTRABUBBLE {kind: $k}) RETURN count(u)' k=SNP",
    },
    "show": {
        "A site's alleles, and who carries each": "show demo '>107>109'",
        "Draw a gene in every haplotype": "show demo --gene DUP1 --by population -o dup1.svg",
    },
    "locate": {
        "Find a base of the reference in every haplotype": "locate demo chr1:5000",
        "Find a region in one sample": "locate demo chr1:1201-2100 --on sample1",
    },
    "lift": {"Move intervals to one haplotype": "lift demo genes.bed --to 'sample1#1' -o out.bed"},
    "explain": {"Ask why a snarl was rejected": "explain demo '>127>129'"},
    "serve": {"Explore what is stored, in a web page": "serve"},
    "export": {
        "A VCF of every site": "export demo --format vcf -o demo.vcf.gz",
        "The sites of one gene": "export demo --gene INS1 --format vcf",
    },
    "report": {"A page to open in any browser": "report demo -o report.html"},
    "browse": {"Move around one bubble": "browse demo --bubble '>142>155'"},
    "paths": {"See which path is taken for the reference": "paths graph.gfa"},
    "convert": {"A graph with forward links only": "convert graph.gfa --forward -o forward.gfa"},
    "generate": {"A graph to practise on": "generate --segments 1000 -o graph.gfa"},
}


def as_epilog(examples: dict[str, str] | None) -> str | None:
    """A paragraph that begins with \\b is not wrapped, so its command can be copied."""
    if not examples:
        return None
    return "\n\n".join(
        f"\b\n{purpose}:\n  $ ultralca {words}" for purpose, words in examples.items()
    )


class CommandsByPurpose(TyperGroup):
    """Lists each command under its heading, with all of its summary."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        sections = defaultdict(list)
        for name, command in self.commands.items():
            summary = inspect.cleandoc(command.help or "").partition("\n\n")[0]
            heading = getattr(command, "rich_help_panel", None) or "Commands"
            sections[heading].append((name.ljust(width), summary))
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)
