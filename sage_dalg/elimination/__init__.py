"""Commutative algebra: the relation among the outputs of a circuit. Private: import from ``sage_dalg``."""
