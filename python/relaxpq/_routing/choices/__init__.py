"""Questions whose ends can each be left or reached in several ways, as places can."""
