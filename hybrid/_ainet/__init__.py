"""The artificial immune network (Ju and Chen 2012, section 5), with cells that mature."""
