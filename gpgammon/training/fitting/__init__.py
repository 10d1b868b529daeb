"""The gene search that `genes` and `distil` share: lessons about plays, and sums of sub-trees fitted to them."""
