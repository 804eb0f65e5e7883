"""PARI has a stack only in the thread that loaded it, and ends the process when another one calls it."""

import threading

from .._startup import LOADING_THREAD


def in_pari_thread() -> bool:
    return threading.get_ident() == (LOADING_THREAD or threading.main_thread().ident)


def require_pari_thread() -> None:
    if not in_pari_thread():
        raise RuntimeError(
            "this needs PARI, which works in Sage's main thread only; call it there, or use a pool of processes"
        )
