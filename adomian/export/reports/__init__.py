"""The findings of a check or an audit as text, JSON, CSV, LaTeX and a notebook's display."""
