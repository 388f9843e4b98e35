"""Stressed cases whose solution is known, because it was carried along as the case was changed."""
