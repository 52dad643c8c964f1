"""When units with a minimum load run."""
