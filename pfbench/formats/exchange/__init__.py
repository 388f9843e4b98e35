"""PSS/E RAW and IEEE CDF, through the optional `powerio` library.

`raw_text` keeps from it the files that it would misread, `reader` calls it, and `equipment` adds
what its MATPOWER export leaves out.
"""
