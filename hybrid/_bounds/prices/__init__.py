"""The time-prices bound: a Lagrangian relaxation with a price on each resource in each period."""
