"""What an installed copy must be able to do. It is run outside the checkout."""

from importlib.util import find_spec

if not find_spec("passagemath_singular"):
    import sage.all  # noqa: F401

import sage_dalg
from sage_dalg import DAlgebraicSequence

assert "site-packages" in sage_dalg.__file__, sage_dalg.__file__
somos = DAlgebraicSequence("a(0)=a(1)=a(2)=a(3)=1; a(n) = (a(n-1)*a(n-3) + a(n-2)^2)/a(n-4).")
assert somos[9] == 314
assert somos.subsequence(3).equation().degree() == 18
assert somos.satisfies("a(n+5)*a(n) = 5*a(n+3)*a(n+2) - a(n+4)*a(n+1)")
assert somos.parent().guess(somos[0:20]) == somos
assert len(somos.plot(log=True)) == 1
print("the main job runs from", sage_dalg.__file__)
