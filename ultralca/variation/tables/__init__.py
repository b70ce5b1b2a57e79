"""An analysis as tables and batches, which files and the store are written from."""
