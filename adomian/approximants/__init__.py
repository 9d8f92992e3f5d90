"""Short formulas for print, which reach further than the series, and their measured errors."""
