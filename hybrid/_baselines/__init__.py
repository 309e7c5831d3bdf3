"""The paper's method as published, its four rivals, and the single priority rules."""
