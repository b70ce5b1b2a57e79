// What the overview of a contig lacks in format 3.
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
MATCH (variant:Variant {graph: $graph, contig: $contig, ref_span: span})
USING INDEX SEEK variant:Variant(graph, contig, ref_span, ref_start)
WHERE variant.ref_start IS NOT NULL
RETURN variant.id AS id, variant.type AS type, variant.length AS size, variant.change AS growth,
  variant.ref_start AS begin, variant.ref_end AS end, size(variant.uncalled) AS uncalled
ORDER BY begin, size(id), id
