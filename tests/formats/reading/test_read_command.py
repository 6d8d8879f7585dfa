import argparse
import subprocess
import sys

import pytest

from dss.cli import read
from models_core.errors import InputError


@pytest.fixture
def run(tmp_path):
    def run(content, *flags):
        (tmp_path / "in.csv").write_bytes(content)
        parser = argparse.ArgumentParser()
        read.add_arguments(parser)
        read.run(parser.parse_args([str(tmp_path / "in.csv"), *flags]))

    return run


def test_data_goes_to_standard_output_and_notes_to_standard_error(run, capsysbinary):
    run("Zone;Name;Tonnes\n001;Forlì, FC;1.234,50\nNA;;20,0\n1E5;x;\n".encode("utf-16"))
    printed = capsysbinary.readouterr()
    assert printed.out.decode() == 'zone,name,tonnes\n001,"Forlì, FC",1234.5\nNA,,20\n1E5,x,\n'
    assert b"in.csv: read as UTF-16" in printed.err


def test_numbers_are_printed_in_full(run, capsys):
    values = [0.1 + 0.2, 1e-7, 123456789012345.6, 1e22, float("inf")]
    run("".join(f"A,{value}\n" for value in ["x", *values]).encode())
    assert [float(line[2:]) for line in capsys.readouterr().out.splitlines()[1:]] == values


def test_an_ambiguous_file_prints_nothing_until_the_option_settles_it(run, capsys):
    with pytest.raises(InputError, match=r"in\.csv, row 2, column gdp: '1\.234' is ambiguous"):
        run(b"zone;gdp\nA;1.234\n")
    assert capsys.readouterr().out == ""
    run(b"zone;gdp\nA;1.234\n", "--decimal", ",")
    assert capsys.readouterr().out == "zone,gdp\nA,1234\n"


def test_a_bad_flag_is_bad_input(run):
    with pytest.raises(InputError, match="--header-row"):
        run(b"zone\nA\n", "--header-row", "first")


def test_building_the_parser_loads_no_heavy_library():
    script = "import sys, dss.cli.read; print(sorted({'pandas', 'pyarrow', 'h5py', 'django'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
