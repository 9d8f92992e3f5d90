"""The shortest formula within a tolerance: a derived one if that will do, or else one with fitted constants."""
