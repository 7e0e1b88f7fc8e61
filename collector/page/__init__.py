"""The survey page: `tmb-survey serve`. Its routes serve that page alone, and are no interface."""
