"""The machinery of the first release's modules, for users who have copied and edited one of its templates.

Those templates call each other's private functions, so one of them works only among the others. They are in
`templates/python/released/`, and serve the classic series of the problems that release could derive.
"""
