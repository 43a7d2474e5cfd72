"""`snapshot`: pictures and animations of one replicate."""

import slfvrun.reporting  # noqa: F401 (it loads matplotlib, whatever the user's settings)
