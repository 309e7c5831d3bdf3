"""Lower bounds, each with the evidence from which it can be derived again."""
