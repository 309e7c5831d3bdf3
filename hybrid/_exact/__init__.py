"""The CP-SAT formulation, for whole portfolios and for sub-instances."""
