// Each place of a snarl in a repeat, and what the haplotypes have there.
// A snarl with one place has no rows. A haplotype whose copy cannot be told is in none.
//
// graph (graph): the graph's name
// id (snarl): such as >1>4
//
// :params {"graph": "demo", "id": ">201>208"}
MATCH (g:UltraLCA {name: $graph})
USING INDEX SEEK g:UltraLCA(name)
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)<-[:COPY_OF]-(place)
WITH g.haplotypes AS names, place, place.call_haplotypes AS haplotypes, place.call_alleles AS alleles
UNWIND CASE WHEN haplotypes IS NULL THEN [null] ELSE range(0, size(haplotypes) - 1) END AS call
WITH place, alleles[call] AS allele, collect(names[haplotypes[call]]) AS carriers
RETURN place.copy AS copy, place.contig AS contig, place.ref_start AS ref_start,
  place.ref_end AS ref_end, allele, allele = place.allele AS reference, carriers
ORDER BY copy, allele
