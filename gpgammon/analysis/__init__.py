"""Statistics, plots and studies of players and runs."""
