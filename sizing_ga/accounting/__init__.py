"""Audit an operation, and work out its money, emissions and indicators, whichever engine ran it."""
