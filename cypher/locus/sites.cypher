// The reference's sites in a region, with their calls. They are found as `in_region` finds them.
WITH $contig AS contig, $first AS first, $last AS last
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
CALL (contig, span, first, last) {
  MATCH (snarl:Snarl {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK snarl:Snarl(graph, contig, ref_span, ref_start)
  WHERE first - span <= snarl.ref_start <= last AND snarl.copy_starts IS NULL
  RETURN snarl, snarl AS place
  UNION ALL
  MATCH (place:Copy {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK place:Copy(graph, contig, ref_span, ref_start)
  WHERE first - span <= place.ref_start <= last
  MATCH (place)-[:COPY_OF]->(snarl)
  RETURN snarl, place
}
WITH snarl, place
WHERE place.ref_end >= first AND (place.ref_start < last OR place.ref_end = last)
  AND snarl.on_reference AND NOT snarl.trivial AND (size(snarl.allele_counts) > 1 OR NOT $called)
WITH snarl, place LIMIT $most
RETURN snarl.id AS id, head([(snarl)-[:PARENT]->(parent) | parent.id]) AS parent,
  place.ref_start AS begin, place.ref_end AS end, coalesce(place.allele, 0) AS reference,
  snarl.allele_lengths AS lengths, snarl.allele_types AS types,
  coalesce(snarl.max_length, snarl.bases) AS longest, snarl.allele_copies IS NOT NULL AS repeats,
  coalesce(place.call_haplotypes, []) AS haplotypes, coalesce(place.call_alleles, []) AS alleles
