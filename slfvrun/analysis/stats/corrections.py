"""Fits of a limit, whose errors include the corrections to scaling.

A curve is its limiting form plus a series of corrections, Σ aₖ fₖ(x), whose sizes aₖ are known only
roughly: each has a normal prior. The fit is by generalised least squares, so the estimate
is a weighted sum of the data, and it errs by the same sum of their noise and of the corrections.
Each draw holds both: a bootstrap resample, and a draw of the aₖ.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, stdtrit

from slfvrun.analysis.stats.curves import Curve, log_spaced
from slfvrun.analysis.stats.fits import Fit, Window, abscissa_text, select_points
from slfvrun.analysis.stats.resampling import Estimate, standard_error

_MOST_POINTS = 16
# The weights are those for priors this many times wider. The error is then some 15% larger than
# the least possible, but most of it is measured, and less rests on the priors.
_CAUTION = 2
# Noise relative to the data: that which is presumed for one replicate, and the least that counts.
_UNMEASURED_NOISE = 0.05
_LEAST_NOISE = 1e-6
_SLOWEST_POWER = 0.2  # as noise falls, the fit resolves one correction after another


@dataclass(frozen=True)
class Corrections:
    """The corrections to a curve's limiting form. Each public method is a fitter."""

    # The fₖ by term and point, each times the width of its prior, given the points' distances.
    terms: Callable[[np.ndarray], np.ndarray]
    # Fits with one seed share their draws of the aₖ, so pooling them does not average those away.
    seed: int
    replicates: float = math.inf  # from how many the noise was measured
    least_points: int = 3
    # How many replicates the smooth model of the noise is worth, if it is known to fit the curve.
    model_worth: float = 0

    def exponent(self, curve: Curve, window: Window) -> Fit:
        """Estimate p in log y = log B + p log x + corrections."""
        curve = self._points(curve, window, positive=True)
        form = f"log y = intercept + slope log {abscissa_text(curve)}"
        fit = self._fit(curve, np.log(curve.draws), np.log(curve.distance), np.exp, form)
        return replace(fit, estimate=fit.slope)

    def amplitude(self, curve: Curve, window: Window, power: float) -> Fit:
        """Estimate B in log y = log B + power × log x + corrections."""
        curve = self._points(curve, window, positive=True)
        known = curve.distance**power
        form = f"log y = intercept + {power:.4g} log {abscissa_text(curve)}"
        fit = self._fit(curve, np.log(curve.draws / known), None, lambda v: known * np.exp(v), form)
        return replace(fit, estimate=Estimate(np.exp(fit.intercept.draws)))

    def level(self, curve: Curve, window: Window) -> Fit:
        """Estimate the limit of a pure number: y = limit + corrections."""
        curve = self._points(curve, window, positive=False)
        return self._fit(curve, curve.draws, None, np.asarray, "y = intercept")

    def asymptote(
        self,
        curve: Curve,
        window: Window,
        power: float | None = None,
        expected: Callable[[np.ndarray], np.ndarray] = np.ones_like,
    ) -> Fit:
        """Estimate L in y = L + b x^power + corrections, which are in proportion to y.

        With no power, there is no b. If some corrections are not expected to be 0, `expected` gives
        the factor by which they multiply y.
        """
        curve = self._points(curve, window, positive=True)
        unit = curve.value[-1]
        known = unit * expected(curve.distance)
        u, middle = None, ""
        if power is not None:
            u, middle = curve.distance**power, f" + slope {abscissa_text(curve)}^({power:.4g})"
        form = f"y = intercept{middle}"
        fit = self._fit(curve, curve.draws / known, u, lambda v: known * v, form)
        limit = fit.intercept.scaled_by(unit)
        return replace(fit, estimate=limit, intercept=limit, slope=fit.slope.scaled_by(unit))

    def _points(self, curve: Curve, window: Window, positive: bool) -> Curve:
        curve = select_points(curve, window, self.least_points, positive)
        curve = curve[log_spaced(curve.distance, _MOST_POINTS)]
        # A point that many resamples lack would take the error from the whole fit.
        is_sound = np.isfinite(standard_error(np.log(curve.draws) if positive else curve.draws))
        return curve[is_sound] if is_sound.sum() >= self.least_points else curve

    def _fit(
        self,
        curve: Curve,
        v: np.ndarray,
        u: np.ndarray | None,
        to_y: Callable[[np.ndarray], np.ndarray],
        form: str,
    ) -> Fit:
        """Fit v = intercept + slope × u + corrections, by draw. With no u, there is no slope."""
        u_unit = 1 if u is None else np.abs(u).max()
        leading = [np.ones(len(curve.x)), *([] if u is None else [u / u_unit])]
        terms = self.terms(curve.distance)
        design = np.vstack([leading, _CAUTION * terms]).T
        covariance = _noise_covariance(np.log(curve.distance), v)
        weights = _weights(design, covariance, len(terms))
        coefficients = v @ weights.T

        # These are by leading coefficient: its error for each aₖ of one prior width, and its draws.
        misses = weights[: len(leading)] @ terms.T
        draws = coefficients[:, : len(leading)].T
        modelled = np.sqrt(np.diag(weights @ covariance @ weights.T))[: len(leading)]
        widening = self._widening(standard_error(draws.T), modelled)
        noise = (draws - draws[:, :1]) * widening[:, None]
        draws = draws[:, :1] + noise + misses @ self._sizes(len(terms), len(v))
        fitted = coefficients @ design.T
        spread = np.sum((v[0] - v[0].mean()) ** 2) or math.nan
        systematic = float(np.linalg.norm(misses[-1]))
        whole_error = math.hypot(systematic, standard_error(noise[-1]))
        fit = Fit(
            estimate=Estimate(draws[0]),
            form=f"{form} + corrections" if len(terms) else form,
            low=curve.x[0],
            high=curve.x[-1],
            points=len(curve.x),
            intercept=Estimate(draws[0]),
            r_squared=1 - np.sum((v[0] - fitted[0]) ** 2) / spread,
            band=Curve(curve.x, to_y(fitted)).band(),
            constant=Estimate((to_y(fitted) - to_y(draws.T @ leading))[:, -1]),
            systematic_share=systematic / whole_error if whole_error else 0,
        )
        return fit if u is None else replace(fit, slope=Estimate(draws[1] / u_unit))

    def _widening(self, measured: np.ndarray, modelled: np.ndarray) -> np.ndarray:
        """Return the factors on some measured errors, which from few replicates may be too small.

        One that falls below that of the smooth model, which rests on all the points, is drawn
        toward it. Student's factor then makes one error cover 68%.
        """
        trust = self.model_worth / (self.model_worth + self.replicates)
        excess = np.divide(modelled, measured, out=np.ones(len(measured)), where=measured > 0)
        student = stdtrit(np.clip(self.replicates - 1, 1, 1e9), ndtr(1))
        return student * np.sqrt(1 + trust * np.maximum(np.minimum(excess, 2) ** 2 - 1, 0))

    def _sizes(self, terms: int, draws: int) -> np.ndarray:
        """Return the aₖ by term and draw, in prior widths. The first draw is the data's, with 0."""
        normal = np.random.default_rng(self.seed).standard_normal((terms, draws - 1))
        return np.pad(normal / np.sqrt(np.mean(normal**2, axis=1, keepdims=True)), ((0, 0), (1, 0)))


def power_of_replicates(fit: Fit) -> float:
    """Return the power of the number of replicates with which a fit's error falls.

    It is 1/2 times the noise's share of the variance that the weights minimise.
    """
    noise, corrections = 1 - fit.systematic_share**2, (_CAUTION * fit.systematic_share) ** 2
    return max(noise / (noise + corrections) / 2, _SLOWEST_POWER)


def power_series(u: np.ndarray, widths: Sequence[float]) -> np.ndarray:
    """Return the terms u, u², …, each times the width of its prior."""
    return np.reshape([width * u**k for k, width in enumerate(widths, start=1)], (-1, len(u)))


def _weights(design: np.ndarray, covariance: np.ndarray, with_prior: int) -> np.ndarray:
    """Return each coefficient's weights on the points. The last few have standard normal priors."""
    points, coefficients = design.shape
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    priors = np.eye(coefficients)[coefficients - with_prior :]
    return np.linalg.pinv(np.vstack([whitening @ design, priors]))[:, :points] @ whitening


def _noise_covariance(log_x: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Return a smooth likeness of the points' covariance: that of a Markov process in log x.

    It sets the weights. The measured covariance would fit them to the noise of these very
    replicates, and the error would then come out too small.
    """
    errors = np.maximum(np.nan_to_num(standard_error(draws), nan=_UNMEASURED_NOISE), _LEAST_NOISE)
    if len(log_x) == 1:
        return np.diag(errors**2)
    steps = np.nan_to_num(standard_error(np.diff(draws / errors)), nan=0.5)
    neighbours = np.clip(1 - np.mean(steps**2) / 2, 0.01, 0.999)  # their mean correlation
    lags = np.abs(log_x[:, None] - log_x) / np.diff(log_x).mean()
    centred = log_x - log_x.mean()
    smooth = np.exp(np.polyval(np.polyfit(centred, np.log(errors), 1), centred))
    return np.outer(smooth, smooth) * neighbours**lags
