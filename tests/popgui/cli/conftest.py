import json

import pytest

from popgui.launch import main


@pytest.fixture
def run(capsys):
    """Runs a command that must exit with `code`. It gives the JSON of a success, and the message of a failure."""

    def run(*arguments, code=0):
        assert main([*map(str, arguments), "--json"]) == code
        out, err = capsys.readouterr()
        if code:
            return err
        assert err == ""
        return json.loads(out)

    return run
