"""The training methods, fitness schemes and island migration. Nothing here touches a file."""
