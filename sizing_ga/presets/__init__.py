"""Published costs and efficiencies of plant, by year and estimate."""
