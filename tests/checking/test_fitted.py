"""A check of components that are fitted, as in a sphere."""

import adomian


def test_the_errors_of_the_fits_are_not_taken_for_divergence():
    """By collocation, the exact components of this series fall with a ratio of 0.66."""
    problem = adomian.Problem("u'' + 2/x*u' = 20*u^2", ["u'(0) = 0", "u'(1) = 100*(1 - u(1))"])
    report = adomian.check(adomian.derive(problem, 3, scheme="shifted"), max_order=4)
    assert report.radius is None
    assert "diverges" not in report.to_text()
