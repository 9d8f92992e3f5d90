"""What one would write without adomian."""
