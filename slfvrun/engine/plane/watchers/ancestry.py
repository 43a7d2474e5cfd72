"""The genealogy of the samples. Each site's are traced at its time, and the front's at the end."""

from functools import cached_property

import numpy as np

from slfvrun.engine.plane.ancestry.points import Samples, front_samples, pedigree_of, site_samples
from slfvrun.engine.plane.watchers.watcher import Watcher
from slfvrun.model.genealogy import recorded_genealogy, tree_arrays
from slfvrun.model.observers.sites import SamplingSite


class GenealogyWatcher(Watcher):
    """The watcher for `Ancestry`.

    It keeps a row for each site's sample: the site's number, the time, x and y. The tracker holds
    their nodes in the same order. A site that was empty has one row, with NaN for x and y.
    """

    _arrays: dict[str, np.ndarray] | None = None

    @cached_property
    def _unsampled(self) -> dict[int, SamplingSite]:
        sampled = {int(row[0]) for row in self.kept}
        return {k: site for k, site in enumerate(self.part.sites) if k not in sampled}

    @property
    def pinned_sites(self) -> list[SamplingSite]:
        return list(self._unsampled.values())

    def after_step(self) -> None:
        kernel = self.kernel
        for number, site in list(self._unsampled.items()):
            if site.time <= kernel.now or (kernel.stopped and site.exact_time is None):
                self._sample(number, min(site.time, kernel.now))
        if kernel.stopped:  # within a step, so that the run can start over if it must
            self._arrays = self._genealogy()

    def _sample(self, number: int, time: float) -> None:
        samples = site_samples(self.tracker, self._unsampled.pop(number), time)
        self.tracker.held = np.append(self.tracker.held, samples.nodes)
        places = np.transpose(samples[1:3]) if len(samples.x) else np.full((1, 2), np.nan)
        self.kept += list(np.column_stack([np.full((len(places), 2), (number, time)), places]))

    def _genealogy(self) -> dict[str, np.ndarray]:
        ancestry, end = self.part, self.kernel.now
        rows = np.reshape(self.kept, (-1, 4))
        site_times = np.full(len(ancestry.sites), np.nan)
        site_times[rows[:, 0].astype(int)] = rows[:, 1]
        rows = rows[~np.isnan(rows[:, 2])]
        order = np.argsort(rows[:, 0], kind="stable")
        sites, times, x, y = rows[order].T
        at_front = front_samples(self.tracker, ancestry, end)
        at_sites = Samples(self.tracker.held[order], x, y, times)
        pedigree = pedigree_of(self.tracker, [at_front, at_sites])
        if ancestry.samples:
            arrays = recorded_genealogy(self.simulation.model, pedigree, ancestry.samples)
        else:
            arrays = tree_arrays(pedigree, end)
        if ancestry.sites:
            arrays["site_time"] = site_times
            arrays["tree_site"] = np.full(len(arrays["tree_parent"]), -1, np.int32)
            arrays["tree_site"][ancestry.samples :][: len(sites)] = sites
        return arrays

    def arrays(self) -> dict[str, np.ndarray]:
        return self._arrays or {}  # a pilot breaks off before there is a genealogy


WATCHER = GenealogyWatcher
