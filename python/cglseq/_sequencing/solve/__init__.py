"""The solvers: one campaign, a chain of them, or a batch. They neither read files nor print."""
