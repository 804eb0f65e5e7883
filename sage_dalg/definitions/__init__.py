"""From what a text states to the nodes of its sequences. Private: import from ``sage_dalg``."""
