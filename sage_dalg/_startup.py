"""Sets Sage up if nothing has yet. Its modules can be imported one by one only after that."""

import sys
import threading
from importlib import import_module
from importlib.util import find_spec

#: The thread in which Sage was loaded, if it was loaded here.
LOADING_THREAD = None

if "sage.rings.qqbar" not in sys.modules:
    if find_spec("passagemath_singular") is not None:
        import_module("passagemath_singular")
        LOADING_THREAD = threading.get_ident()
    elif find_spec("sage") is not None:
        raise ImportError(
            "load Sage before sage_dalg: run this in a Sage session, or first import Sage's library, as the manual "
            "shows. The workers of an executor must do so too."
        )
    else:
        raise ImportError("sage_dalg needs Sage: in its checkout, run pip install '.[passagemath]'")
