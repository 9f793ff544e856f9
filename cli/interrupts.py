"""Ctrl-C and SIGTERM end a command promptly, wherever it is."""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator
from typing import NoReturn

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Stopped(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        self.number = number


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    def stop(number: int, frame: object) -> NoReturn:
        raise Stopped(number)

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = {number: signal.signal(number, stop) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def exiting_on_signals(goodbye: bytes) -> Iterator[None]:
    """For the compiler, which goes deaf for seconds and swallows exceptions in its callbacks.

    A thread hears the signal and ends the process on the spot. That is as safe as `kill -9`.
    """

    def listen() -> None:
        for number in iter(lambda: os.read(reading, 1), b""):
            if number[0] in _SIGNALS:
                os.write(2, goodbye)
                os._exit(128 + number[0])

    if threading.current_thread() is not threading.main_thread():
        yield
        return
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    listener = threading.Thread(target=listen, daemon=True)
    listener.start()
    wakeup = signal.set_wakeup_fd(writing)
    before = {number: signal.signal(number, lambda *_: None) for number in _SIGNALS}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(wakeup)
        os.close(writing)
        listener.join()
        os.close(reading)
