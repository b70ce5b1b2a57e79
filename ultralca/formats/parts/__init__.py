"""A **part** is the result of one piece of a genome, kept on disk until all parts are joined."""
