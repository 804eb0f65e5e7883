"""Text and symbolic expressions, read as equations, initial values and ranges. Private: import from ``sage_dalg``."""
