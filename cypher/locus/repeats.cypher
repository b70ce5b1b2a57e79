// The tandem repeats in a region that vary the most, found as `repeats` finds them.
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
MATCH (repeat:Repeat {graph: $graph, contig: $contig, ref_span: span})
USING INDEX SEEK repeat:Repeat(graph, contig, ref_span, ref_start)
WHERE $first - span <= repeat.ref_start <= $last AND repeat.spread >= $least
  AND repeat.ref_end >= $first AND (repeat.ref_start < $last OR repeat.ref_end = $last)
WITH repeat ORDER BY repeat.spread DESC, repeat.id LIMIT $most
RETURN repeat.id AS id, repeat.ref_start AS begin, repeat.ref_end AS end, repeat.unit AS unit,
  repeat.spread AS spread, repeat.ref_copies AS ref_copies, repeat.copies AS copies
