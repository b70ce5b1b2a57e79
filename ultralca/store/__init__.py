"""The only code that talks to Neo4j. It runs the files of cypher/."""
