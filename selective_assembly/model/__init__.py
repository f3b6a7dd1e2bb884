"""What things are: studies, formulas, lots, bins and plans. No search and no sampling."""
