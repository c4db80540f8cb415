"""What a call for paths searches, and where its paths start and end."""
