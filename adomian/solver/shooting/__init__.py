"""Single shooting: the routes that a case allows, the scan along them, and their roots."""
