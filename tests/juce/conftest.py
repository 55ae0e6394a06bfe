from collections.abc import Callable, Iterator

import pedalboard
import pytest

from hosting import BUNDLE, Host


@pytest.fixture
def open_host() -> Iterator[Callable[..., Host]]:
    """Opens instances, and closes them when the test ends."""
    opened: list[Host] = []

    def open_one(**options: int) -> Host:
        opened.append(Host(**options))
        return opened[-1]

    yield open_one
    for host in opened:
        host.plugin.close()


@pytest.fixture(scope="session")
def in_pedalboard() -> object:
    """Loaded once, because pedalboard first tries a thousand values of every MIDI controller."""
    return pedalboard.load_plugin(BUNDLE)
