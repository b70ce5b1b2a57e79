// Two graphs' ultrabubbles by kind, and how many lie where the other graph has one too.
// Segment names mean nothing across graphs, so a match is an ultrabubble of any kind on the same
// interval of a contig with the same full name. One off the reference matches nothing.
//
// graph (graph): the graph's name
// other (graph): the other graph's name
//
// Across members: as lists
//
// :params {"graph": "demo", "other": "demo"}
UNWIND [[true, $graph, $other], [false, $other, $graph]] AS turn
// Each is a name, or the list of a genome's members.
UNWIND turn[1] AS here
CALL (turn, here) {
  MATCH (g:UltraLCA {name: here})
  USING INDEX SEEK g:UltraLCA(name)
  UNWIND turn[2] AS there
  MATCH (other:UltraLCA {name: there})
  USING INDEX SEEK other:UltraLCA(name)
  WHERE any(contig IN other.contigs WHERE contig IN g.contigs)
  RETURN collect(there) AS alike
}
WITH turn[0] AS first, here, alike
MATCH (bubble:ULTRABUBBLE {graph: here})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE bubble.number IS NOT NULL
WITH first, bubble.kind AS kind, CASE WHEN bubble.on_reference AND EXISTS {
  UNWIND alike AS there
  MATCH (twin:Snarl {
    graph: there, contig: bubble.contig, ref_span: bubble.ref_span, ref_start: bubble.ref_start
  })
  USING INDEX SEEK twin:Snarl(graph, contig, ref_span, ref_start)
  WHERE twin.ref_end = bubble.ref_end AND twin.on_reference AND twin.kind IS NOT NULL
} THEN true ELSE false END AS matched
RETURN kind,
  count(CASE WHEN first THEN 1 END) AS in_graph,
  count(CASE WHEN NOT first THEN 1 END) AS in_other,
  count(CASE WHEN first AND matched THEN 1 END) AS graph_matched,
  count(CASE WHEN NOT first AND matched THEN 1 END) AS other_matched
ORDER BY kind
