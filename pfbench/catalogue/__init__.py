"""Finding a method by its name, or loading one from a file."""
