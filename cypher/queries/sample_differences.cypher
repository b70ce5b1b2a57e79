// The snarls where two samples carry different sets of alleles.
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
MATCH (snarl:Snarl {graph: $graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id IS NOT NULL AND size(snarl.allele_counts) > 1
WITH snarl, ours, theirs, snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles
WITH snarl, [own IN [ours, theirs] | [
  h IN own | [call IN range(0, size(haplotypes) - 1) WHERE haplotypes[call] = h | alleles[call]]
]] AS genotypes
WITH snarl, genotypes, [
  genotype IN genotypes | reduce(seen = [], taken IN genotype | seen + [a IN taken WHERE a >= 0])
] AS sets
WHERE NOT [] IN sets
  AND (any(a IN sets[0] WHERE NOT a IN sets[1]) OR any(a IN sets[1] WHERE NOT a IN sets[0]))
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, snarl.contig AS contig,
  snarl.ref_start AS ref_start, snarl.ref_end AS ref_end, snarl.on_reference AS on_reference,
  genotypes[0] AS sample_genotype, genotypes[1] AS other_genotype
ORDER BY contig, ref_start, id
