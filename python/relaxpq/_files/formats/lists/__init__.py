"""Exchange formats made of lines. A parser takes a `TextFile`, and gives a `Listing`."""
