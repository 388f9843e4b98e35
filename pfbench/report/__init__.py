"""Stored records as tables. Nothing here runs a solver."""
