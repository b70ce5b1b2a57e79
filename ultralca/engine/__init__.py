"""Arrays in, arrays out. The engine knows no file, database or terminal."""
