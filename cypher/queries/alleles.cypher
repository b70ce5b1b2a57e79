// A snarl's alleles and the haplotypes that carry each.
// `carriers` take this allele alone. `mixed` also take another, or also end inside the snarl.
// In a walk, >2[1]>9 says that the child snarl between 2 and 9 takes its allele 1.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
//
// :params {"graph": "demo", "id": ">201>208"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
CALL (g, snarl) {
  WITH g.haplotypes AS names, snarl.call_haplotypes AS haplotypes, snarl.call_alleles AS alleles
  UNWIND range(0, coalesce(size(haplotypes), 0) - 1) AS call
  WITH names[haplotypes[call]] AS name, collect(alleles[call]) AS taken
  ORDER BY name
  RETURN collect({name: name, taken: taken}) AS calls
}
WITH snarl, calls, snarl.alleles AS walks, snarl.allele_lengths AS lengths,
  snarl.allele_counts AS counts
UNWIND range(0, coalesce(size(walks), 0) - 1) AS allele
RETURN allele, allele = 0 AND coalesce(snarl.on_reference, false) AS reference,
  lengths[allele] AS length, counts[allele] AS haplotypes, walks[allele] AS walk,
  [call IN calls WHERE call.taken = [allele] | call.name] AS carriers,
  [call IN calls WHERE size(call.taken) > 1 AND allele IN call.taken | call.name] AS mixed
ORDER BY allele
