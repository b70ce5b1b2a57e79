// The first places of a snarl in a repeat.
MATCH (:Snarl {graph: $graph, id: $id})<-[:COPY_OF]-(place)
WHERE place.copy <= $most
RETURN properties(place) AS place
ORDER BY place.copy
