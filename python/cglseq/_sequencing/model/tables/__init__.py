"""A planner's coil table and the line's rules, which an instance may carry."""
