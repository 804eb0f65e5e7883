"""Expressions in recurrences, and the circuits that they unroll into. Private: import from ``sage_dalg``."""
