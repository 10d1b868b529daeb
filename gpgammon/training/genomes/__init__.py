"""What evolves: pairs of trees, or the weights of a network. Fitness schemes know nothing of either."""
