"""The solution methods, the one loop that drives them, and the Q-limit loop around it."""
