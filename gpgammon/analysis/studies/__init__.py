"""Learning curves, differences between settings, and the papers' analyses."""
