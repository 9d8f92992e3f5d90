"""MATLAB, in the part of the language that Octave shares."""
