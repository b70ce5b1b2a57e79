// Every genome, and its members.
MATCH (genome:UltraLCAGenome)
RETURN genome.name AS name, genome.members AS members
ORDER BY name
