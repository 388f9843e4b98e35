"""Figures from stored records. Each kind is a function that draws records on a `Canvas`."""
