"""Random definitions and operations, against plain arithmetic."""

import pytest
from generator import CHECKS, check_terms, outcome


@pytest.mark.parametrize("check", CHECKS)
def test_generated_cases(check):
    seeds = range(150 if check is check_terms else 16)
    assert sum(outcome(check, seed) for seed in seeds) > len(seeds) // 4
