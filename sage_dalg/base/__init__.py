"""Fields, labelled polynomials, printing, errors and limits. Private: import from ``sage_dalg``."""
