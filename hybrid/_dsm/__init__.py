"""The design structure matrix (Ju and Chen 2012, section 4)."""
