// How many non-reference alleles have each number of carriers, at bubbles on the reference.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND snarl:ULTRABUBBLE AND snarl.on_reference
UNWIND snarl.allele_counts[1..] AS carriers
WITH carriers, snarl.kind AS kind WHERE carriers > 0
RETURN kind, carriers, count(*) AS alleles
