// Each path of a graph as its file names it, and as it was classified.
MATCH (:UltraLCA {name: $graph})-[:HAS_PATH]->(path)
WITH path ORDER BY path.number
RETURN collect(path.number) AS numbers, collect([path.record] + path.fields) AS written,
  collect([path.haplotype, path.full_contig, path.contig, path.start, path.role]) AS understood,
  collect(coalesce(path.length, -1)) AS lengths
