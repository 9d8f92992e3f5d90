"""C99, usable from C++."""
