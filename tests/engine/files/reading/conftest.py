import pytest

from engine import ImportChoices, read_market


@pytest.fixture
def read(tmp_path):
    """Reads a market from the text of a CSV file, in which `|` ends a line."""

    def read(text, encoding="utf-8", newline="\n", **choices):
        path = tmp_path / "sales.csv"
        path.write_bytes(text.replace("|", newline).encode(encoding))
        return read_market(path, ImportChoices(**choices))

    return read
