"""Sound arguments that there is no second state."""
