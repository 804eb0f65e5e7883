"""The rings of systems and of sequences, and their elements. Private: import from ``sage_dalg``."""
