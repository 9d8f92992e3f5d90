"""What `auto` chooses: the control h by the least residual, and the scheme by the least true error."""
