// Whether nodes would be taken for part of a graph of this name.
RETURN EXISTS { (n:L {graph: $graph}) WHERE n.segment IS NOT NULL }
  OR EXISTS { (n:R {graph: $graph}) WHERE n.segment IS NOT NULL }
  OR EXISTS { (n:Snarl {graph: $graph}) WHERE n.id IS NOT NULL } AS used
