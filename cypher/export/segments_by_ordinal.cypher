// The names of the segments with these ordinals. No index has those, so all segments are read.
MATCH (l:L {graph: $graph})
WHERE l.segment IS NOT NULL AND $first <= l.ordinal <= $last AND l.ordinal IN $ordinals
RETURN collect(l.segment) AS names
