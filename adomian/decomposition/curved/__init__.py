"""The shifted scheme in spheres, cylinders and spherical shells.

Order 0 is exact. The later components are not elementary, so each is a sum of products of two kinds of factor: one
holds the rate law and is exact, and the other holds the shape and the modulus and is a fitted polynomial.
"""
