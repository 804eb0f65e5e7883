"""Systems with initial values: terms, proofs and guesses. Private: import from ``sage_dalg``."""
