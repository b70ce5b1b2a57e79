// Removes an index that could not be built.
DROP INDEX $name IF EXISTS
