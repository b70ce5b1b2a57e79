"""What the web service asks for. None of it writes, apart from storing the demo."""
