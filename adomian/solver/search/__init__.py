"""The search for the states of one case. `plan` says which method is tried when."""
