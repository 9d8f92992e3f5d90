"""Checks, audits and approximants as text, JSON, CSV, LaTeX and a notebook's display."""
