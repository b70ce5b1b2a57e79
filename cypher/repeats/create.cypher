// A node for each tandem repeat.
UNWIND $nodes AS given
CREATE (repeat:Repeat)
SET repeat = given
