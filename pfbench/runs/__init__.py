"""Stored runs: their records and manifest, which cells are the same, and merging."""
