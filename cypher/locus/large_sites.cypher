// The sites that span the most of the reference, found by walking down the index of their spans.
UNWIND [power IN range(15, 2, -1) | toInteger(16 ^ power)] AS span
UNWIND $contigs AS contig
MATCH (snarl:Snarl {graph: $graph, contig: contig, ref_span: span})
USING INDEX SEEK snarl:Snarl(graph, contig, ref_span, ref_start)
WHERE snarl.ref_start IS NOT NULL AND snarl.on_reference
  AND snarl.ref_end - snarl.ref_start >= 50
WITH snarl LIMIT 5000
RETURN snarl {
  .id, .kind, .reason, .contig, .ref_start, .ref_end, .on_reference, .segments,
  .allele_lengths, .max_length,
  ultrabubble: snarl:ULTRABUBBLE
} AS snarl
ORDER BY snarl.ref_end - snarl.ref_start DESC, snarl.id
LIMIT $most
