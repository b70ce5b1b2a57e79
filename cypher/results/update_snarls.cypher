// New values for snarls that keep their frontiers, verdicts and parents.
UNWIND range(0, size($id) - 1) AS i
MATCH (snarl:Snarl {graph: $graph, id: $id[i]})
WHERE snarl.number = $number[i]
SET snarl += {
  number: $number[i], type: $type[i], trivial: $trivial[i], reason: $reason[i],
  witness: $witness[i], depth: $depth[i], top_level: $top_level[i], chain: $chain[i],
  chain_rank: $chain_rank[i], segments: $segments[i], bases: $bases[i], kind: $kind[i],
  walks: $walks[i], walks_saturated: $walks_saturated[i], min_length: $min_length[i],
  max_length: $max_length[i], contig: $contig[i], ref_start: $ref_start[i], ref_end: $ref_end[i],
  ref_span: $ref_span[i], on_reference: $on_reference[i], alleles: $alleles[i],
  allele_lengths: $allele_lengths[i], allele_counts: $allele_counts[i],
  call_haplotypes: $call_haplotypes[i], call_alleles: $call_alleles[i],
  call_crossings: $call_crossings[i]
}
