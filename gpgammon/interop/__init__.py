"""The formats and programs of the backgammon world."""
