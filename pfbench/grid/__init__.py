"""The network model: cases, admittances, islands, scalings, starts and flows."""
