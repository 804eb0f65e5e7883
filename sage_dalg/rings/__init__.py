"""Difference polynomials, their rings and their ideals. Private: import from ``sage_dalg``."""
