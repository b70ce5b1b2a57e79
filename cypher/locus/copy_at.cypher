// Of the places of a snarl in a repeat, the one that is nearest to a position.
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)<-[:COPY_OF]-(place)
WITH place, CASE
  WHEN $position < place.ref_start THEN place.ref_start - $position
  WHEN $position > place.ref_end THEN $position - place.ref_end
  ELSE 0
END AS distance
RETURN properties(place) AS place
ORDER BY place.contig <> $contig, distance, place.copy
LIMIT 1
