// The newest format version in the database.
MATCH (g:UltraLCA)
RETURN max(g.format_version) AS version
