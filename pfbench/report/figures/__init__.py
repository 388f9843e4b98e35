"""Figures from stored records. Each kind is a function from records to a matplotlib figure."""
