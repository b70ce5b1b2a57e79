"""One snarl as a person sees it. Only a bounded part is ever read, so this needs no numba."""
