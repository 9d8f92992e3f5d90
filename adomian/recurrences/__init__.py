"""`recurrence`: the power series of a problem, in symbols."""
