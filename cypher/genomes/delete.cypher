// Removes a genome whose members are gone.
MATCH (genome:UltraLCAGenome {name: $genome})
DETACH DELETE genome
