"""Multiple shooting and continuation, for the states that no single shot can hold."""
