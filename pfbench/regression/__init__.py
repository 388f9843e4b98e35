"""Finding regressions: against a baseline, between two runs, and between two revisions."""
