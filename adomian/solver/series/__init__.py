"""Taylor recurrences for any formula, in any arithmetic, and as generated code."""
