"""What is kept of each active tile in a habitat, and of the run as a whole."""

import numpy as np

TILE_RECORD = np.dtype(
    [
        # These bound the qualities at the centres of the events that the tile proposes.
        ("floor", float),
        ("peak", float),
        ("slowest", float),  # the least positive one, which sets how long the tile is waited for
        ("best_nearby", float),  # the greatest quality in its surroundings
        ("ceiling", float),  # the quality that its tickets stand for, which is at least `peak`
        ("since", float),  # when it woke or, later, settled; it is NaN until its first round
        ("give_up_at", float),  # until then, the run does not count as stalled
        ("next_round", np.int64),  # at which it is next examined
        ("waits", np.int32),  # the rounds for which it has been examined in vain
        ("settled_rows", np.int8),  # how many of its lowest rows of pixels are sure wherever live
        ("is_near_obstacle", bool),
        ("is_surrounded", bool),
        ("is_settled", bool),
    ],
    align=True,
)

STATUS = np.dtype(
    [
        ("admitted", np.int64),  # how many of the active tiles have their records
        ("tickets", np.int64),  # how many are dealt, or TO_BE_DEALT
        ("round", np.int64),  # how many rounds of retirement there have been
        ("has_gained", np.int64),  # whether an event has woken a tile since the last round
        ("gained_at", float),  # the last round at which that was so
        ("has_stalled", np.int64),
        ("line", np.int64),  # for `stop: bulk`, the first line of probes that is not done
        ("probe", np.int64),  # and its first probe that may be awaited
    ]
)
TO_BE_DEALT = 2**62  # more than any batch has slots for
