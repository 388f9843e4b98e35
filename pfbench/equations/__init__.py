"""The power-flow equations g(x) = 0 and their Jacobian. All counting of work happens here."""
