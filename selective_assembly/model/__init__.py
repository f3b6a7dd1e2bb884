"""Studies, lots, bins, shares and plans. Nothing here knows pymoo, files or plots."""
