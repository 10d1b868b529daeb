"""What a player is, how it is stored, and how it is lowered to the engine."""
