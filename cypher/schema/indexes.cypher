// UltraLCA's indexes and constraints, and how far each is built.
SHOW INDEXES YIELD name, state, populationPercent
WHERE name STARTS WITH 'ultralca_'
RETURN name, state, populationPercent AS percent
