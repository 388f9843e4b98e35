"""What any method may call on: a test of a solution, and the searches for one that it missed."""
