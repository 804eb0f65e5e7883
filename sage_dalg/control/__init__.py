"""Long computations, run where they can be watched and stopped. Private: import from ``sage_dalg``."""
