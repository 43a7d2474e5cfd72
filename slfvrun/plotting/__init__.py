"""The matplotlib set-up and style that pictures and the report share."""

from slfvrun.plotting.environment import import_matplotlib

import_matplotlib()
