"""Years that have not happened yet: generated weather, and failures."""
