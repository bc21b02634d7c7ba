"""The order in which names are listed."""

import re
from functools import lru_cache


@lru_cache(maxsize=2**15)
def natural_order(name: str) -> tuple[tuple[int, str], ...]:
    """A key that sorts `Gen 9` before `Gen 10`."""
    return tuple((int(number or -1), text) for number, text in re.findall(r"(\d{1,18})|(\D+)", name.casefold()))
