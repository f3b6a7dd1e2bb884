"""Studies, lots and plans in; plans and sheets out."""
