"""Process choice, bin plans, part matching and line design."""
