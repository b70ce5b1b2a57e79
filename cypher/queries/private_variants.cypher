// The alleles that one sample carries and no other does, in the whole graph or in a region.
// A snarl in which only one allele is seen is no variant, and is left out. In a region, a repeated
// snarl has a row for each of its places there.
//
// graph (graph): the graph's name
// sample (sample): the sample
// contig (contig = ''): such as chr6; empty for the whole graph
// start (integer = 1): the first base, counted from 1
// end (integer = 1000000000000): the last base
//
// The statement itself takes a contig's full name, or lists of contigs, starts and ends.
// :params {"graph": "demo", "sample": "sample1", "contig": "", "start": 1, "end": 1000000000000}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
WITH g, g.haplotypes AS names, [sample IN g.samples | sample = $sample] AS is_own
WITH g, names, is_own, [h IN range(0, size(names) - 1) WHERE is_own[h]] AS own
CALL (g) {
  WITH g WHERE $contig = ''
  MATCH (snarl:Snarl {graph: $graph})
  USING INDEX SEEK snarl:Snarl(graph, id)
  WHERE snarl.id IS NOT NULL
  RETURN snarl, snarl AS place
  UNION ALL
  UNWIND range(0, size([] + $contig) - 1) AS part
  UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
  WITH ([] + $contig)[part] AS contig, span, toInteger(([] + $start)[part]) AS first,
    toInteger(([] + $end)[part]) AS last
  CALL (contig, span, first, last) {
    MATCH (snarl:Snarl {graph: $graph, contig: contig, ref_span: span})
    USING INDEX SEEK snarl:Snarl(graph, contig, ref_span, ref_start)
    WHERE first - span <= snarl.ref_start <= last AND snarl.copy_starts IS NULL
    RETURN snarl, snarl AS place
    UNION ALL
    MATCH (place:Copy {graph: $graph, contig: contig, ref_span: span})
    USING INDEX SEEK place:Copy(graph, contig, ref_span, ref_start)
    WHERE first - span <= place.ref_start <= last
    MATCH (place)-[:COPY_OF]->(snarl)
    RETURN snarl, place
  }
  WITH * WHERE place.ref_end >= first AND (place.ref_start < last OR place.ref_end = last)
  RETURN DISTINCT snarl, place
}
WITH names, is_own, own, snarl, place, snarl.allele_counts AS counts
WHERE size(counts) > 1 AND any(count IN counts WHERE count <= size(own))
WITH names, is_own, own, snarl, place, counts, snarl.call_haplotypes AS haplotypes,
  snarl.call_alleles AS alleles
// A haplotype's calls are side by side, and usually call h is the only one of haplotype h.
WITH names, snarl, place, counts, haplotypes, alleles, CASE
  WHEN all(h IN own WHERE haplotypes[h] = h AND coalesce(haplotypes[h + 1], -1) <> h
    AND (h = 0 OR haplotypes[h - 1] <> h)) THEN own
  ELSE [call IN range(0, size(haplotypes) - 1) WHERE is_own[haplotypes[call]]]
END AS calls
WHERE any(call IN calls WHERE counts[alleles[call]] <= size(calls))
UNWIND range(0, size(counts) - 1) AS allele
WITH snarl, place, allele, counts[allele] AS everyone,
  [call IN calls WHERE alleles[call] = allele | names[haplotypes[call]]] AS carriers
WHERE everyone > 0 AND size(carriers) = everyone
RETURN snarl.id AS id, coalesce(snarl.kind, 'rejected') AS kind, place.contig AS contig,
  place.ref_start AS ref_start, place.ref_end AS ref_end, snarl.on_reference AS on_reference, allele,
  snarl.allele_lengths[allele] AS length, carriers
ORDER BY contig, ref_start, id, allele
