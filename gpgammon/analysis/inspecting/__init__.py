"""What a player is made of: its terms, its stages and its playbook."""
