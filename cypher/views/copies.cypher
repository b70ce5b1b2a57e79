// The first places of a snarl in a repeat.
MATCH (snarl:Snarl {graph: $graph, id: $id})<-[:COPY_OF]-(place)
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE place.copy <= $most
RETURN properties(place) AS place
ORDER BY place.copy
