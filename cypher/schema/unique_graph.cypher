// One graph a name. Only UltraLCA uses this label, so the constraint binds no other data.
CREATE CONSTRAINT ultralca_graph IF NOT EXISTS FOR (g:UltraLCA) REQUIRE g.name IS UNIQUE
