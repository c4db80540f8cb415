"""`Graph`, its ids, and the ways to make one from what is already in memory."""
