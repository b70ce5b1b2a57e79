// The segments that an rGFA's SN tag places on a contig. Lists are columns.
MATCH (l:L {graph: $graph})
USING INDEX SEEK l:L(graph, segment)
WHERE l.segment IS NOT NULL AND l.ordinal IS NOT NULL AND l.tags CONTAINS 'SN:'
RETURN collect(l.ordinal) AS ordinals, collect(coalesce(size(l.sequence), l.length, 0)) AS lengths,
  collect(l.tags) AS tags
