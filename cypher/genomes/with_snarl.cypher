// Those of some graphs that have a snarl, by either spelling of its id.
UNWIND $graphs AS graph
WITH graph WHERE EXISTS {
  MATCH (snarl:Snarl {graph: graph})
  USING INDEX SEEK snarl:Snarl(graph, id)
  WHERE snarl.id IN $ids
}
RETURN graph
