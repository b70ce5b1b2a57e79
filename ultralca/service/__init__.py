"""The web service: routes and a page over `api/`, and no logic of its own."""
