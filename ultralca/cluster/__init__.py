"""Runs tasks in this process or on a Dask cluster, and keeps the finished ones for a second try."""
