"""Checking the bounds that a result claims."""
