"""A case as one CSV file of tables, typed from a paper.

`headings` says what each column means, `sections` cuts the file into tables, `admittances` turns
matrix entries into branches and shunts, and `reader` assembles the case.
"""
