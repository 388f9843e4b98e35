"""A case as tables that were typed by hand: a CSV file, a workbook, or a folder of them.

Only headings and labelled cells say what the numbers mean. Titles and footnotes are skipped.
"""
