"""Tables and paragraphs, written once as text, LaTeX, JSON and CSV."""
