"""What to change about the line: processes, bin counts and centring."""
