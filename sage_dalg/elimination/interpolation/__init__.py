"""Elimination from images modulo primes. Private: import from ``sage_dalg``."""
