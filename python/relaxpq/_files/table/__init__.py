"""Text in rows and columns: finding its shape, reading it and writing it."""
