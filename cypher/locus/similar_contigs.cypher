// Some contigs of any haplotype whose full names begin with this text, and what the graph has of each.
UNWIND $graphs AS graph
MATCH (:UltraLCA {name: graph})-[:HAS_PATH]->(path)
WHERE path.full_contig STARTS WITH $text
RETURN path.full_contig AS contig, min(path.start) + 1 AS first, max(path.start + path.length) AS last
ORDER BY contig
LIMIT $most
