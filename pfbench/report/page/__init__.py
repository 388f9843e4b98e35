"""The HTML report: one file that needs no other, and no network."""
