"""Systems of recurrences with an output, and the closure operations. Private: import from ``sage_dalg``."""
