"""Plots, each drawn on a matplotlib axis, the HTML report, and workbooks."""
