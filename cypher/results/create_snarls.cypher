// A batch of snarls with the PARENT links among them. Returns the ids that other batches need.
// Lists are columns. One that is empty gives null, and so no property, in every row.
CYPHER 5
UNWIND range(0, size($id) - 1) AS i
MATCH (start) WHERE id(start) = $start[i]
MATCH (end) WHERE id(end) = $end[i]
CREATE (start)<-[:START]-(snarl:Snarl:ULTRABUBBLE {
  graph: $graph, id: $id[i],
  number: $number[i], type: $type[i], trivial: $trivial[i], reason: $reason[i],
  witness: $witness[i], depth: $depth[i], top_level: $top_level[i], chain: $chain[i],
  chain_rank: $chain_rank[i], segments: $segments[i], bases: $bases[i], kind: $kind[i],
  walks: $walks[i], walks_saturated: $walks_saturated[i], min_length: $min_length[i],
  max_length: $max_length[i], contig: $contig[i], ref_start: $ref_start[i], ref_end: $ref_end[i],
  ref_span: $ref_span[i], on_reference: $on_reference[i], alleles: $alleles[i],
  allele_lengths: $allele_lengths[i], allele_counts: $allele_counts[i],
  call_haplotypes: $call_haplotypes[i], call_alleles: $call_alleles[i],
  call_crossings: $call_crossings[i]
})-[:END]->(end)
WITH collect(snarl) AS snarls
FOREACH (snarl IN [i IN $rejected | snarls[i]] | REMOVE snarl:ULTRABUBBLE)
WITH snarls
CALL (snarls) {
  UNWIND range(0, size($source) - 1) AS i
  WITH snarls[$source[i]] AS child, snarls[$target[i]] AS parent
  CREATE (child)-[:PARENT]->(parent)
}
RETURN [i IN $wanted | id(snarls[i])] AS ids
