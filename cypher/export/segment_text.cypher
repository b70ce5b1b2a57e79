// The sequences and tags of some segments, by the ids of their L sides.
CYPHER 5
UNWIND $ids AS wanted
MATCH (l) WHERE id(l) = wanted
RETURN collect(coalesce(l.sequence, '*')) AS sequence, collect(coalesce(l.tags, '')) AS tags
