// How many L and R nodes a graph has.
RETURN COUNT { (n:L {graph: $graph}) WHERE n.segment IS NOT NULL } AS lefts,
  COUNT { (n:R {graph: $graph}) WHERE n.segment IS NOT NULL } AS rights
