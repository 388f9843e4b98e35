"""Text, YAML, atomic writes and escapes: what any file needs, whatever it holds."""
