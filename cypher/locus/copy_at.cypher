// Of the places of a snarl in a repeat, the copy that is asked for, or else the nearest to a position.
MATCH (snarl:Snarl {graph: $graph, id: $id})
USING INDEX SEEK snarl:Snarl(graph, id)
MATCH (snarl)<-[:COPY_OF]-(place)
WITH place, CASE
  WHEN $position < place.ref_start THEN place.ref_start - $position
  WHEN $position > place.ref_end THEN $position - place.ref_end
  ELSE 0
END AS distance
RETURN properties(place) AS place
ORDER BY place.copy <> coalesce($copy, 0), place.contig <> $contig, distance, place.copy
LIMIT 1
