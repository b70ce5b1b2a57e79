// A snarl's structures: its alleles, grouped so that differences of under 50 bp do not count.
// `length` is that of the commonest allele. `difference` lists the events that one of
// its carriers has there; it is empty for a snarl off the reference.
// Needs: structures
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
//
// :params {"graph": "demo", "id": ">142>155"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
CALL (g, snarl) {
  WITH g.haplotypes AS names, snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles,
    snarl.call_crossings AS crossings
  UNWIND range(0, coalesce(size(haplotypes), 0) - 1) AS call
  WITH names[haplotypes[call]] AS name, collect(alleles[call]) AS taken,
    sum(crossings[call]) AS times
  ORDER BY name
  RETURN collect({name: name, taken: taken, once: times = 1}) AS calls
}
// In a repeat, nothing here says at which copy a haplotype has the allele.
CALL (snarl) {
  WITH snarl WHERE snarl.on_reference AND snarl.copy_starts IS NULL
  WITH snarl, snarl.contig AS contig, snarl.ref_start AS first, snarl.ref_end AS last
  UNWIND [power IN range(0, 15) | toInteger(16 ^ power)] AS span
  MATCH (variant:Variant {graph: $graph, contig: contig, ref_span: span})
  USING INDEX SEEK variant:Variant(graph, contig, ref_span, ref_start)
  // An indel may have moved left, out of its snarl.
  WHERE first - span - 1000 <= variant.ref_start <= last AND variant.ref_end <= last
    AND variant.length >= 50
    AND (variant.ref_start >= first OR EXISTS { (variant)-[:IN_SNARL]->()-[:PARENT]->*(snarl) })
  WITH variant ORDER BY variant.ref_start, variant.id
  RETURN collect(variant) AS variants
}
WITH snarl.on_reference AS on_reference, snarl.allele_lengths AS lengths,
  snarl.allele_counts AS counts, coalesce(snarl.allele_structures, []) AS structures, calls, variants
UNWIND range(0, coalesce(size(lengths), 0) - 1) AS allele
WITH *, coalesce(structures[allele], 0) AS structure
ORDER BY counts[allele] DESC, lengths[allele], allele
WITH on_reference, lengths, calls, variants, structure, collect(allele) AS alleles
WITH *, lengths[alleles[0]] - lengths[0] AS change,
  head([call IN calls WHERE call.once AND call.taken[0] = alleles[0] | call.name]) AS carrier,
  [call IN calls WHERE any(allele IN call.taken WHERE allele IN alleles) | call.name] AS haplotypes
WITH *, [variant IN variants WHERE carrier IN variant.carriers | variant.summary] AS summaries
RETURN structure, structure = 0 AND coalesce(on_reference, false) AS reference,
  size(haplotypes) AS count, lengths[alleles[0]] AS length,
  CASE
    WHEN NOT coalesce(on_reference, false) THEN null
    WHEN structure = 0 THEN 'as the reference'
    WHEN summaries <> [] THEN reduce(all = summaries[0], next IN summaries[1..] | all + '; ' + next)
    WHEN change = 0 THEN 'other bases, of the same length'
    ELSE CASE WHEN change > 0 THEN '+' ELSE '' END + toString(change) + ' bp in all'
  END AS difference,
  alleles, haplotypes
ORDER BY structure
