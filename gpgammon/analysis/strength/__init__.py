"""How strong a player is: matches, leagues, ratings and their intervals."""
