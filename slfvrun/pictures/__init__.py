"""Pictures and animations of one replicate, for `snapshot` and for the top of the report."""

import slfvrun.plotting  # noqa: F401 (it must be the first to import matplotlib)
