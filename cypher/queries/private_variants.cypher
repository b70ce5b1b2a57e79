// The alleles that one sample carries and no other does.
// An ultrabubble in which only one allele is seen is no variant, and is left out.
//
// graph (graph): the graph's name
// sample (sample): the sample
//
// :params {"graph": "demo", "sample": "sample1"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
WITH g.haplotypes AS names, [sample IN g.samples | sample = $sample] AS own
MATCH (bubble:ULTRABUBBLE {graph: $graph})
USING INDEX SEEK bubble:ULTRABUBBLE(graph)
WHERE size(bubble.allele_counts) > 1
WITH bubble, names, own, bubble.call_haplotypes AS haplotypes, bubble.call_alleles AS alleles,
  bubble.allele_counts AS counts
WITH *, [call IN range(0, size(haplotypes) - 1) WHERE own[haplotypes[call]]] AS calls
UNWIND range(0, size(counts) - 1) AS allele
WITH bubble, allele, counts[allele] AS everyone,
  [call IN calls WHERE alleles[call] = allele | names[haplotypes[call]]] AS carriers
WHERE everyone > 0 AND size(carriers) = everyone
RETURN bubble.id AS id, bubble.kind AS kind, bubble.contig AS contig, bubble.ref_start AS ref_start,
  bubble.ref_end AS ref_end, bubble.on_reference AS on_reference, allele,
  bubble.allele_lengths[allele] AS length, carriers
ORDER BY contig, ref_start, id, allele
