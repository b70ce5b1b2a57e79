"""What a person looks at: terminal text, drawings and the report."""
