"""The working shown: a method's textbook equations, period by period."""
