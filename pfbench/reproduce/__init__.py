"""Our results beside the published ones. The published values are data, in `papers/`."""
