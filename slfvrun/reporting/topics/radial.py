"""The figure of a radial front's fluctuations. Their law is drawn with that of flat fronts."""

from slfvrun.analysis.topics.radial import RADIAL_BETA_CORRECTED
from slfvrun.reporting.topics.growth import beta_figure

FIGURES = [
    beta_figure(
        RADIAL_BETA_CORRECTED,
        label="variance of the radius",
        name="radial_growth",
        title="Growth of the radial fluctuations",
        caption="Each direction's own variance, averaged over the rays.",
    )
]
