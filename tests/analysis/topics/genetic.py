"""Running only the genetic topics, on replicates that are made up or simulated."""

from unittest import mock

import numpy as np

from slfvrun.analysis.case import analyse_case
from tests.engine.replaying import run_tuned


def analyse_topics(topics, case, replicates, seed=0):
    with mock.patch("slfvrun.analysis.case.TOPICS", dict(enumerate(topics))):
        return analyse_case(
            experiment="made up",
            case=case,
            indices=np.arange(len(replicates)),
            replicates=enumerate(replicates),
            earliest_end=np.nanmin([(each.end_time, each.barrier_time) for each in replicates]),
            rng=np.random.default_rng(seed),
        )


def simulate_replicates(case, count, seed=0):
    return [
        run_tuned(case.simulation, case.simulation.stream(seed, index)) for index in range(count)
    ]
