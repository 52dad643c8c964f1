"""When stores fill and empty: guide curves, and the priority rule."""
