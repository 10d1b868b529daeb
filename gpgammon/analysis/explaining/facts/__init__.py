"""What can be counted on the board and said of a play: the words that reasons are given in."""
