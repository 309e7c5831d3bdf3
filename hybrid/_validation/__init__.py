"""Evidence on a heuristic, or on a schedule, from small parts that are solved exactly."""
