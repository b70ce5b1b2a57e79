// New values for snarls that keep their frontiers, verdicts and parents.
UNWIND range(0, size($batch.id) - 1) AS i
MATCH (snarl:Snarl {graph: $graph, id: $batch.id[i]})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.number = $batch.number[i]
SET snarl += {
  number: $batch.number[i], type: $batch.type[i], trivial: $batch.trivial[i],
  reason: $batch.reason[i], witness: $batch.witness[i], depth: $batch.depth[i],
  top_level: $batch.top_level[i], chain: $batch.chain[i], chain_rank: $batch.chain_rank[i],
  segments: $batch.segments[i], bases: $batch.bases[i], kind: $batch.kind[i],
  walks: $batch.walks[i], walks_saturated: $batch.walks_saturated[i],
  min_length: $batch.min_length[i], max_length: $batch.max_length[i], contig: $batch.contig[i],
  ref_start: $batch.ref_start[i], ref_end: $batch.ref_end[i], ref_span: $batch.ref_span[i],
  on_reference: $batch.on_reference[i], alleles: $batch.alleles[i],
  allele_counts: $batch.allele_counts[i],
  // Adding 0 turns a byte into an integer; else the list would be stored as a byte array.
  call_alleles: [allele IN $batch.call_alleles[i] | allele + 0],
  allele_lengths: $batch.distinct_allele_lengths[$batch.allele_lengths[i]],
  allele_types: $batch.distinct_allele_types[$batch.allele_types[i]],
  allele_changes: $batch.distinct_allele_changes[$batch.allele_changes[i]],
  call_haplotypes: $batch.distinct_call_haplotypes[$batch.call_haplotypes[i]],
  call_crossings: $batch.distinct_call_crossings[$batch.call_crossings[i]],
  allele_copies: $batch.allele_copies[i], copy_contigs: $batch.copy_contigs[i],
  copy_starts: $batch.copy_starts[i], copy_ends: $batch.copy_ends[i],
  allele_structures: $batch.allele_structures[i]
}
