// One genome, with what routing needs of each member that is stored.
MATCH (genome:UltraLCAGenome {name: $genome})
RETURN properties(genome) AS genome, COLLECT {
  UNWIND genome.members AS name
  MATCH (g:UltraLCA {name: name})
  RETURN g {
    .name, .state, .regions, .left_out, .contigs, .short_contigs, .genes, .sample_columns,
    .loaded_at, .revision
  }
} AS graphs
