"""How an operator who sees only some hours ahead plans."""
