// The events that a variant of the decomposed VCF spells, or the one that has this id.
MATCH (variant:Variant {graph: $graph})
USING INDEX SEEK variant:Variant(graph, id)
WHERE variant.id IS NOT NULL AND variant.ref_span IS NOT NULL
  AND (variant.id = $id OR $id IN variant.spellings)
RETURN properties(variant) AS variant
ORDER BY variant.id = $id DESC, variant.ac DESC, variant.id
