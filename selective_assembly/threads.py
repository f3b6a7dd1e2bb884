"""Hold BLAS to one thread around small products. Its idle threads spin, which costs more than they gain there."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

_LOCK = threading.Lock()
_restore = ExitStack()
_holders = 0


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread.

    The setting is the whole process's, so the last thread to leave puts it back as the first one found it.
    """
    global _holders
    with _LOCK:
        if not _holders:
            _restore.enter_context(_controller().limit(limits=1, user_api="blas"))
        _holders += 1
    try:
        yield
    finally:
        with _LOCK:
            _holders -= 1
            if not _holders:
                _restore.close()


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController  # it finds only the libraries that are loaded by now

    return ThreadpoolController()
