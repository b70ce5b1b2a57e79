"""The jobs that the package and the CLI offer, put together from the layers below."""
