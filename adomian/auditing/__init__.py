"""Someone else's formula against the true series, term by term, and against the solver."""
