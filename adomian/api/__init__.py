"""The public functions and result objects, which join the mathematics to the exporters."""
