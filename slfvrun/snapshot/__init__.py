"""`snapshot`: pictures and animations of one replicate."""

import slfvrun.report  # noqa: F401 (it loads matplotlib, whatever the user's settings)
