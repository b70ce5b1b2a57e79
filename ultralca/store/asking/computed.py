"""The library's questions that arrays answer, with no Cypher. This module loads no numba."""

from ultralca.store.asking.library import Parameter, Query

_GRAPH = Parameter("graph", "graph", None, "the graph's name")
_COLUMN = "a column of the sample table"
_GROUP = "one of its values, or several to pool, as in CHS,KHV"
_ANY_GROUP = (Parameter("by", "column", "", _COLUMN), Parameter("group", "group", "", _GROUP))
_STRETCHES = (
    Parameter("per", "text", "window", "a row for each window, for each gene, or one total"),
    Parameter("window", "integer", 10_000, "the bases in a window"),
    Parameter("gene", "gene", "", "only this one, by its name or id"),
    Parameter("contig", "contig", "", "such as chr6; empty for everything"),
    Parameter("start", "integer", 1, "the first base, counted from 1"),
    Parameter("end", "integer", 10**12, "the last base"),
    Parameter("kind", "text", "", "only sites of this kind, such as SNP"),
    Parameter("min_call_rate", "fraction", 0, "the least share of a group that must be called"),
)
_CORE = Parameter("core", "fraction", 1, "the least share of haplotypes that has a core gene")

_QUERIES = (
    Query(
        "fst",
        "Hudson's Fst between two groups, for each window or gene, as a ratio of sums.",
        (
            _GRAPH,
            Parameter("by", "column", None, _COLUMN),
            Parameter("group", "group", None, _GROUP),
            Parameter("other", "group", None, "another"),
            *_STRETCHES,
        ),
        cypher="",
    ),
    Query(
        "diversity",
        "Differences per base between two haplotypes of a group, for each window or gene.",
        (_GRAPH, *_ANY_GROUP, *_STRETCHES),
        cypher="",
    ),
    Query(
        "gene_matrix",
        "Every gene by every haplotype: its copies, its presence, or the share that is there.",
        (
            _GRAPH,
            Parameter("value", "text", "copies", "copies, present, share or exon_share"),
            *_ANY_GROUP,
            _CORE,
        ),
        cypher="",
    ),
    Query(
        "gene_classes",
        "Whether each gene is core, shell or private, and how many haplotypes have it.",
        (_GRAPH, *_ANY_GROUP, _CORE),
        cypher="",
    ),
)
COMPUTED = {query.name: query for query in _QUERIES}
