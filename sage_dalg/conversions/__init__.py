"""Rational recursions from holonomic and C^2-finite equations. Private: import from ``sage_dalg``."""
