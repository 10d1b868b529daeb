"""All compiled code: the rules, the scoring of plays and the match loop. Arrays in, arrays out."""
