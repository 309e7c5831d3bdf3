"""Packed arrays, priority rules and the compiled decoders."""
