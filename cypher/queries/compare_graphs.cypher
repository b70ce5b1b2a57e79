// Two graphs' ultrabubbles by kind, and how many lie where the other graph has one too.
// Segment names mean nothing across graphs, so a match is an ultrabubble of any kind on the same
// interval of the same contig. One off the reference matches nothing.
//
// graph (graph): the graph's name
// other (graph): the other graph's name
//
// Across members: as lists
//
// The statement itself takes `twins`: pairs of a contig's full names in the one and in the other.
// :params {"graph": "demo", "other": "demo", "twins": [["reference#0#chr1", "reference#0#chr1"]]}
UNWIND [[true, $graph, $other, 0], [false, $other, $graph, 1]] AS turn
// Each is a name, or the list of a genome's members.
UNWIND turn[1] AS here
CALL (turn, here) {
  MATCH (g:UltraLCA {name: here})
  USING INDEX SEEK g:UltraLCA(name)
  UNWIND turn[2] AS there
  MATCH (other:UltraLCA {name: there})
  USING INDEX SEEK other:UltraLCA(name)
  UNWIND $twins AS twins
  WITH g, other, twins[turn[3]] AS ours, twins[1 - turn[3]] AS theirs
  WHERE ours IN g.contigs AND theirs IN other.contigs
  RETURN collect({graph: other.name, ours: ours, theirs: theirs}) AS alike
}
WITH turn[0] AS first, here, alike
MATCH (bubble:ULTRABUBBLE {graph: here})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE bubble.number IS NOT NULL
WITH first, bubble.kind AS kind, CASE WHEN bubble.on_reference AND EXISTS {
  UNWIND [own IN alike WHERE own.ours = bubble.contig] AS there
  MATCH (twin:Snarl {
    graph: there.graph, contig: there.theirs, ref_span: bubble.ref_span, ref_start: bubble.ref_start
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
