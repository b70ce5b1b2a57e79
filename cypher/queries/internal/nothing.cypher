// Does nothing. Neo4j ignores it only if the statement before it has failed.
RETURN 1
