"""What people count: events, tandem repeats and structures. `catalogue.py` has the steps."""
