// Makes a genome, or changes its list of members.
MERGE (genome:UltraLCAGenome {name: $genome})
SET genome:Genome, genome += $properties
