"""What a combination of bins is worth: shares, worst cases, gauges and objectives."""
