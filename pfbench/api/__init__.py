"""The functions and classes that `pfbench` exports."""
