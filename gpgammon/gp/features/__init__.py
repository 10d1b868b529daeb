"""Features: small typed expressions over sets of points, which a player carries as data."""
