"""What a compiled call knows of its slave."""

from typing import NamedTuple


class Context(NamedTuple):
    """Addresses and sizes, which a call gets as its `self`, packed into bytes as 64-bit integers."""

    slave: int
    method: int
    """The slave's own function, which takes the calls that are not usual."""
    fail_step: int
    """The slave's function that reports a failed step."""
    step: int
    """The subsystem's compiled step."""
    record: int
    slots: int
    """The number of slots in the record."""
    is_real_input: int
    """An integer for each slot."""
    reached: int
    """The last successful time."""
    stop: int
    """The stop time."""
    state: int
    """The instance's state, as it is serialised."""
    state_size: int
    times_offset: int
    """The number of bytes that hold the state's tag and mode."""
