// The snarls that overlap a region of the reference, with a row for each place of a repeated one.
// An insertion lies on the base before it. A snarl off the reference lies where its ancestor does.
//
// graph (graph): the graph's name
// contig (contig): such as chr6 or CHM13#0#chr6
// start (integer = 1): the first base, counted from 1
// end (integer = 1000000000000): the last base
//
// The statement itself takes a contig's full name, or lists of contigs, starts and ends.
// :params {"graph": "demo", "contig": "reference#0#chr1", "start": 1, "end": 1000}
UNWIND range(0, size([] + $contig) - 1) AS part
// A snarl is no longer than its size class, which bounds how early it can start.
UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
WITH ([] + $contig)[part] AS contig, span, toInteger(([] + $start)[part]) AS first,
  toInteger(([] + $end)[part]) AS last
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
WITH * WHERE place.ref_end >= first AND (place.ref_start < last OR place.ref_end = last)
WITH DISTINCT snarl, place
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, snarl.depth AS depth,
  snarl.segments AS segments, place.contig AS contig, place.ref_start AS ref_start,
  place.ref_end AS ref_end, snarl.on_reference AS on_reference,
  head([(snarl)-[:PARENT]->(parent) | parent.id]) AS parent
ORDER BY contig, ref_start, depth, id
