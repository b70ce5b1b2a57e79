// A node for each variant, tied to its carriers, and to the repeats and innermost snarl around it.
CYPHER 5
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
CALL (g) {
  MATCH (g)-[:HAS_SAMPLE]->()-[:HAS_HAPLOTYPE]->(haplotype)
  WITH haplotype ORDER BY haplotype.number
  RETURN collect(haplotype) AS haplotypes
}
UNWIND range(0, size($nodes) - 1) AS row
WITH haplotypes, $nodes[row] AS given, $carriers[row] AS carriers
CREATE (variant:Variant)
SET variant = given
FOREACH (haplotype IN [number IN carriers | haplotypes[number]] |
  CREATE (haplotype)-[:CARRIES]->(variant)
)
WITH variant, given
CALL (variant, given) {
  UNWIND given.repeats AS id
  MATCH (repeat:Repeat {graph: $graph, id: id})
  USING INDEX SEEK repeat:Repeat(graph, id)
  WHERE repeat.ref_span IS NOT NULL AND repeat.contig = given.contig
  CREATE (variant)-[:IN_REPEAT]->(repeat)
}
MATCH (snarl:Snarl {graph: $graph, id: given.snarl})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.number IS NOT NULL
CREATE (variant)-[:IN_SNARL]->(snarl)
