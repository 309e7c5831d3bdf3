"""The problem: portfolios, schedules, objectives and the checker. Nothing compiled, no solver."""
