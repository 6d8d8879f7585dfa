import argparse

from dss.cli._database import join_database
from dss.cli._serving import stop_signal

HELP = "Until stopped, queue again the jobs whose worker died or whose message was lost, and clear away old uploads."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(arguments: argparse.Namespace) -> None:
    stop = stop_signal()
    join_database()
    from dss.jobs import pulse
    from dss.jobs.sweeper import SWEEP_EVERY_S, Sweeper

    sweeper = Sweeper()
    while not stop.wait(SWEEP_EVERY_S):
        if sweeper.take_turn():
            pulse.beat("sweep")
