"""Joins the cells of several stored runs."""
