"""How yearly caps are kept."""
