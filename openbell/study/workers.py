"""Where the days run: on this machine, or on a Dask cluster. Each gives results as they come."""

from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from typing import Any, Final

from openbell.errors import UserError
from openbell.study.day import Day, Result, run_day, stopping

_CONNECT_S: Final = 15

Results = Generator[tuple[Day, Result], None, None]


def on_this_machine(days: list[Day], jobs: int) -> Results:
    """The work is in each day's own processes, so a thread only waits for them."""
    stopping.clear()
    with ThreadPoolExecutor(jobs) as pool:
        try:
            futures = {pool.submit(run_day, day): day for day in days}
            for future in as_completed(futures):
                error = future.exception()
                yield futures[future], _broken(error) if error else future.result()
        finally:
            stopping.set()
            pool.shutdown(cancel_futures=True)


def on_cluster(days: list[Day], address: str, tell: Callable[[str], None]) -> Results:
    """The scheduler gives a lost worker's day to another, up to its `allowed-failures`."""
    try:
        distributed: Any = import_module("distributed")
    except ImportError:
        raise UserError("--scheduler needs Dask: pip install 'openbell[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        if not client.nthreads():
            tell(f"The scheduler at {address} has no worker yet. The days wait for one.")
        futures = {client.submit(run_day, day, pure=False): day for day in days}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                result = future.result()
            except distributed.KilledWorker as error:
                lost = error.allowed_failures + 1
                result = Result(error=f"{lost} workers in turn were lost while they ran it")
            except Exception as error:  # such as a worker on which openbell is not installed
                if client.status != "running" or future.cancelled():
                    raise UserError(
                        f"lost the scheduler at {address}; run the same command to go on"
                    ) from None
                result = _broken(error)
            yield futures[future], result
            future.release()


def _broken(error: BaseException) -> Result:
    return Result(error=f"its worker failed: {type(error).__name__}: {error}")
