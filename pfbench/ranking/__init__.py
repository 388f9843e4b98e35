"""Sets methods among the results that ship for the standard problems: `pfbench rank`."""
