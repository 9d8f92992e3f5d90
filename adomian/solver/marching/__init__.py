"""From a state at one point to a profile, piece by piece."""
