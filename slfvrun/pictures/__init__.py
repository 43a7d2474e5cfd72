"""`snapshot`: pictures and animations of one replicate."""

import slfvrun.plotting  # noqa: F401 (it must be the first to import matplotlib)
