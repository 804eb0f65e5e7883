"""The structure of a recurrence: periods, invariants, degrees and closed forms."""
