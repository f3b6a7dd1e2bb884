"""Which bins to mate: plans, their edges, and select-fit charts."""
