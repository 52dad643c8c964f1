"""Merit order: what runs in each step at least cost, and what a store is offered."""
