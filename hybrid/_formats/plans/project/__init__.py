"""Microsoft Project XML."""
