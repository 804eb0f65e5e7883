"""The limits on input and on terms. The manual lists them under "Input and limits"."""

TEXT_LENGTH = 1_000_000
NESTING = 100
EXPONENT = 100_000
SHIFT = 10_000
#: Monomials of an equation once its products are multiplied out.
MONOMIALS = 200_000
#: Bits of a term. See ``_fields.size_in_bits`` for how fractions and parameters count.
TERM_BITS = 2**25
#: Steps of a recurrence from its first initial value.
STEPS = 10_000_000
#: Residues of the index that a system treats as cases of their own.
CASES = 2000
#: Seconds for a proof when the caller gives no ``timeout``, as ``==`` cannot.
PROOF_SECONDS = 60
