"""From a spec to cells, from cells to timed and verified records, and the store for them."""
