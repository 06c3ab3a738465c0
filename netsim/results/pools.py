"""Where batches run: on local processes, or on a Dask cluster. Both look the same to the caller."""

import atexit
import gc
import logging
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from multiprocessing import current_process, resource_tracker
from typing import Any, Protocol

from netsim.errors import InputError, SimulationError

_CONNECT_SECONDS = 10
_PARENT_CHECK_SECONDS = 0.2


class Pool(Protocol):
    deaths: tuple[type[BaseException], ...]
    """What a future raises if its worker died."""

    @property
    def size(self) -> int:
        """How many workers there are just now."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    def abandon(self) -> None:
        """Stop whatever is under way."""


def out_of_reach(error: BaseException) -> SimulationError:
    return SimulationError(
        f"the workers cannot be reached or cannot start ({type(error).__name__}: {error}). "
        "Check that they are up and have netsim installed, and repeat the command."
    )


class LocalPool:
    """Spawned processes, which stay for a few idle seconds in case there is more to do."""

    def __init__(self, size: int) -> None:
        from joblib.externals.loky import BrokenProcessPool

        self.size = size
        self.deaths: tuple[type[BaseException], ...] = (BrokenProcessPool,)
        self._executor: Any = None

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        from joblib.externals.loky import get_reusable_executor

        # This replaces the executor if a worker's death has broken it.
        self._executor = get_reusable_executor(self.size, initializer=_become_worker, initargs=(os.getpid(), self.size))
        future: Future[Any] = Future()
        try:
            with _ctrl_c_held_back():
                future = self._executor.submit(function, *arguments)
        except self.deaths as death:
            future.set_exception(death)
        return future

    def abandon(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)


@contextmanager
def _ctrl_c_held_back() -> Iterator[None]:
    """Workers that start meanwhile inherit this, and so print no traceback if Ctrl-C comes while they load."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it later would undo the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _become_worker(parent: int, workers: int) -> None:
    if int(current_process().name.rpartition("-")[2].rpartition(":")[2]) % workers:
        logging.getLogger("netsim").setLevel(logging.ERROR)  # all compile at once, and one saying so is enough
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    os.dup2(2, 1)  # what a protocol prints must not end up in the parent's JSON
    atexit.register(gc.freeze)  # the parent waits for its exit, which collecting Numba's objects would drag out
    threading.Thread(target=_die_with, args=(parent,), daemon=True).start()


def _die_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(_PARENT_CHECK_SECONDS)
    os._exit(1)


class ClusterPool:
    """The workers of a `distributed.Client`, who may come and go."""

    def __init__(self, client: Any) -> None:
        from distributed import KilledWorker

        self.deaths: tuple[type[BaseException], ...] = (KilledWorker,)
        self._client = client
        self._executor = client.get_executor(pure=False)
        self._size, self._counted_at = 1, -float("inf")
        if not client.nthreads():
            logging.getLogger("netsim").warning("The cluster has no workers yet. Waiting for some.")

    @property
    def size(self) -> int:
        if time.monotonic() > self._counted_at + 2:
            try:
                self._size, self._counted_at = max(1, len(self._client.nthreads())), time.monotonic()
            except (OSError, RuntimeError, AttributeError) as error:  # the last if the client has closed itself
                raise out_of_reach(error) from error
        return self._size

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # measured data; batches lengthen to suit
            future: Future[Any] = self._executor.submit(function, *arguments)
        return future

    def abandon(self) -> None:
        self._executor.shutdown(wait=False)


@contextmanager
def connected(scheduler: Any) -> Iterator[Any]:
    """A Dask client for this address. A client, or None, is passed through and left open."""
    if not isinstance(scheduler, str):
        if scheduler is not None and not hasattr(scheduler, "get_executor"):
            raise InputError(f"scheduler = {scheduler!r}: give an address or a distributed.Client.")
        yield scheduler
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a cluster needs Dask. Install it with: pip install 'e3dr-netsim[cluster]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler!r} ({error}). Give the address that `dask scheduler` printed."
        ) from None
    with client:
        yield client
