// What each haplotype does at a snarl.
// `alleles` is a list, as a haplotype may take several or none; `crossings` counts each.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
//
// :params {"graph": "demo", "id": ">201>208"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
// Format version 1 traced ultrabubbles alone, and a snarl that overlaps others is never traced.
WHERE snarl.kind IS NOT NULL OR (g.format_version > 1 AND snarl.depth IS NOT NULL)
WITH g.samples AS samples, g.haplotypes AS names, coalesce(snarl.call_haplotypes, []) AS haplotypes,
  snarl.call_alleles AS alleles, snarl.call_crossings AS crossings
UNWIND range(0, size(names) - 1) AS haplotype
WITH *, [call IN range(0, size(haplotypes) - 1) WHERE haplotypes[call] = haplotype] AS calls
RETURN samples[haplotype] AS sample, names[haplotype] AS haplotype,
  [call IN calls WHERE alleles[call] >= 0 | alleles[call]] AS alleles,
  [call IN calls WHERE alleles[call] >= 0 | crossings[call]] AS crossings,
  any(call IN calls WHERE alleles[call] < 0) AS ends_inside
ORDER BY sample, haplotype
