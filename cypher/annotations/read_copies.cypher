// What each haplotype has of some genes. Lists are columns, and -1 stands for no value.
UNWIND $ids AS id
MATCH (gene:Gene {graph: $graph, id: id})
USING INDEX SEEK gene:Gene(graph, id)
MATCH (gene)<-[has:HAS_COPIES|HAS_PART_OF]-(haplotype)
RETURN id, collect(haplotype.number) AS haplotypes, collect(coalesce(has.copies, -1)) AS copies,
  collect(coalesce(has.ends_inside, false)) AS ends_inside,
  collect(CASE WHEN $share <> '' THEN coalesce(has[$share], -1) END) AS shares,
  count(has.share) > 0 AS has_shares
