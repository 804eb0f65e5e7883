# The global names of a Sage session, on a whole Sage and on the modular packages alike.
# "make sage" starts with this file, and would print a docstring.

from importlib.util import find_spec

if find_spec("passagemath_singular"):
    from passagemath_singular import *  # noqa: F403

    # isort: split
    from passagemath_plot import *  # noqa: F403
    from passagemath_repl import *  # noqa: F403
    from passagemath_symbolics import *  # noqa: F403
else:
    from sage.all import *  # noqa: F403
