// How many snarls there are of each kind or reason, depth and class of length.
// A class is the number of its bounds that a value has reached.
MATCH (snarl:Snarl {graph: $graph})
WHERE snarl.id IS NOT NULL AND snarl.number IS NOT NULL
WITH snarl:ULTRABUBBLE AS ultrabubble, snarl.kind AS kind, snarl.reason AS reason,
  snarl.on_reference AS on_reference, snarl.depth AS depth, snarl.max_length AS length,
  count(*) AS snarls
RETURN ultrabubble, kind, reason, on_reference,
  size([bound IN $depths WHERE bound <= depth]) AS depth_class,
  size([bound IN $lengths WHERE bound <= length]) AS length_class,
  sum(snarls) AS snarls, max(depth) AS deepest
