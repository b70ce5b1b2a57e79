// For each haplotype, the innermost snarl around a segment that it goes through.
MATCH (:UltraLCA {name: $graph})-[:HAS_BLOCK]->(block {first: $ordinal - $ordinal % 4096, table: 'holders'})
WITH block, block.slots[$ordinal - block.first] AS slot WHERE slot >= 0
WITH block.snarls[slot] AS id
MATCH (innermost:Snarl {graph: $graph, id: id})
USING INDEX SEEK innermost:Snarl(graph, id)
MATCH (innermost)-[:PARENT*0..]->(snarl)
WITH DISTINCT snarl
WITH snarl, snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles
UNWIND [call IN range(0, coalesce(size(alleles), 0) - 1) WHERE alleles[call] >= 0] AS call
RETURN haplotypes[call] AS haplotype, max([snarl.depth, snarl.id])[1] AS site
