// How many bubbles begin in each window. `widths` gives some contigs the width of their windows.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND snarl:ULTRABUBBLE AND snarl.on_reference AND NOT snarl.trivial
WITH snarl, $widths[snarl.contig] AS width WHERE width IS NOT NULL
RETURN snarl.contig AS contig, snarl.ref_start / width AS window, snarl.kind AS kind,
  count(*) AS bubbles
