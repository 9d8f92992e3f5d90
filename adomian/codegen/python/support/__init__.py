"""The run-time support of generated modules. Each module gets a copy of the definitions that it needs.

So these files import only NumPy, the standard library and each other, and no name is defined in two of them.
Their names start with an underscore, which the user's own never do.
"""
