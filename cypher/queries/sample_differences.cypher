// The ultrabubbles where two samples carry different sets of alleles.
// One that either sample does not cross is left out. A genotype has a list of alleles for each
// haplotype: it is empty where the haplotype is absent, and has -1 where it ends inside.
//
// graph (graph): the graph's name
// sample (sample): one sample
// other (sample): another
//
// :params {"graph": "demo", "sample": "sample1", "other": "sample2"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
WITH [h IN range(0, size(g.samples) - 1) WHERE g.samples[h] = $sample] AS ours,
  [h IN range(0, size(g.samples) - 1) WHERE g.samples[h] = $other] AS theirs
MATCH (bubble:ULTRABUBBLE {graph: $graph})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE size(bubble.allele_counts) > 1
WITH bubble, ours, theirs, bubble.call_haplotypes AS haplotypes, bubble.call_alleles AS alleles
WITH bubble, [own IN [ours, theirs] | [
  h IN own | [call IN range(0, size(haplotypes) - 1) WHERE haplotypes[call] = h | alleles[call]]
]] AS genotypes
WITH bubble, genotypes, [
  genotype IN genotypes | reduce(seen = [], taken IN genotype | seen + [a IN taken WHERE a >= 0])
] AS sets
WHERE NOT [] IN sets
  AND (any(a IN sets[0] WHERE NOT a IN sets[1]) OR any(a IN sets[1] WHERE NOT a IN sets[0]))
RETURN bubble.id AS id, bubble.kind AS kind, bubble.contig AS contig, bubble.ref_start AS ref_start,
  bubble.ref_end AS ref_end, bubble.on_reference AS on_reference,
  genotypes[0] AS sample_genotype, genotypes[1] AS other_genotype
ORDER BY contig, ref_start, id
