"""Files in and out, and finding a case or an experiment by name or path."""
