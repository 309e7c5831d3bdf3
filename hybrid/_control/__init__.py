"""What the workers of one solve share: one clock, one best schedule, one bound."""
