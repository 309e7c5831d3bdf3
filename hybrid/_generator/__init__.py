"""Random portfolios with stated parameters, after ProGen (Kolisch, Sprecher and Drexl 1995)."""
