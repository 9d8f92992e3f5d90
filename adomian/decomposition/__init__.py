"""The split of an equation into L and N, the inverse of L, and the recursion that gives the components."""
