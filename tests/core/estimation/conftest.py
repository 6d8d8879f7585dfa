import json

import pytest

from dss.cli import main


@pytest.fixture
def estimate(tmp_path, capsys):
    """Runs `freightcast estimate` on a frame. Gives its JSON, with `stderr` added; flags are keyword arguments."""

    def run(method, frame, status=0, **flags):
        frame.to_csv(tmp_path / "data.csv", index=False)
        listed = {flag: value if isinstance(value, list) else [value] for flag, value in flags.items()}
        arguments = [f"--{flag}={value}" for flag, values in listed.items() for value in values]
        found = main(["estimate", method, str(tmp_path / "data.csv"), "--json", *arguments])
        out, err = capsys.readouterr()
        assert found == status, err
        return json.loads(out or "{}") | {"stderr": err}

    return run


def column(result, part="estimate"):
    return {name: each[part] for name, each in result["coefficients"].items()}


def recovers(result, truth, widest):
    for name, value in truth.items():
        found = result["coefficients"][name]
        assert abs(found["estimate"] - value) < 3 * found["std_error"] < 3 * widest, name
