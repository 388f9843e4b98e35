"""Tables typed by hand, in which only headings and labelled cells say what the numbers mean."""
