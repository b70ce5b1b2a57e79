// How many ultrabubbles start in each window of the reference.
// Windows are 1-based and closed. Empty ones are left out, as are trivial ultrabubbles and those
// off the reference. An insertion lies on the base before it.
//
// graph (graph): the graph's name
// window (integer = 10000): its length in bases
//
// :params {"graph": "demo", "window": 10000}
MATCH (bubble:ULTRABUBBLE {graph: $graph})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE bubble.on_reference AND NOT bubble.trivial
WITH bubble, toInteger($window) AS window,
  bubble.ref_start - toInteger(bubble.ref_start = bubble.ref_end) AS at
WITH bubble.contig AS contig, at - at % window AS before, window, bubble.kind AS kind
RETURN contig, before + 1 AS start, before + window AS end, count(*) AS ultrabubbles,
  count(CASE kind WHEN 'SNP' THEN 1 END) AS SNP,
  count(CASE kind WHEN 'MNP' THEN 1 END) AS MNP,
  count(CASE kind WHEN 'indel' THEN 1 END) AS indel,
  count(CASE kind WHEN 'structural' THEN 1 END) AS structural,
  count(CASE kind WHEN 'complex' THEN 1 END) AS complex
ORDER BY contig, start
