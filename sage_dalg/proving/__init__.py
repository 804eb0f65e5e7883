"""Proofs about sequences. Private: import from ``sage_dalg``."""
