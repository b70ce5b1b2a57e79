// What a graph keeps of the file that it was cut from.
MATCH (:UltraLCA {name: $graph})-[:CUT_FROM]->(whole:Whole)
RETURN whole.packed AS packed
