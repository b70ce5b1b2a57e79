// Some snarls whose ids begin with this text.
UNWIND $graphs AS graph
MATCH (snarl:Snarl {graph: graph})
USING INDEX SEEK snarl:Snarl(graph, id)
WHERE snarl.id STARTS WITH $text
RETURN snarl {.id, .kind, .reason, ultrabubble: snarl:ULTRABUBBLE} AS snarl
LIMIT $most
