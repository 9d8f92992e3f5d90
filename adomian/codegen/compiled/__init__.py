"""What the languages other than Python share: everything but a printer and a folder of templates.

A generated file holds routines, which are straight-line arithmetic, and records that join them. Its fixed part sums
the series and estimates their errors by the algorithms of `python/support/`, with one difference. Where doubles lose
digits it has no decimals to turn to, but only wide numbers of about 31 digits, and beyond those it gives NaN.
"""
