"""Terms in exact, modular and ball arithmetic. Private: import from ``sage_dalg``."""
