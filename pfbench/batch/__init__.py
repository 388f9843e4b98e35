"""Newton-Raphson on many scenarios of one network at once, in the lanes of vector registers."""
