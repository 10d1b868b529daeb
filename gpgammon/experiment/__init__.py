"""Configs, run folders, checkpoints and the one loop that drives any method."""
