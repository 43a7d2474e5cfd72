"""Draw engine.png from a real state of the kernel. Run `python docs/pictures/engine.py`."""

from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from slfvrun.config.experiment import read_experiment
from slfvrun.engine.plane.engine import CONTINUUM as ENGINE
from slfvrun.engine.plane.grid.tiles import PAGE_TILES, RETIRED
from slfvrun.engine.plane.inputs.coordinates import PAGE, TILE
from slfvrun.engine.plane.kernel.stepping import Kernel
from slfvrun.keys.tree import from_python
from slfvrun.plotting.style import BLUE, ORANGE, RED, figure_bytes, figure_style

CONFIG = {
    "replicates": 1,
    "domain": {"width": 60, "height": 16, "margin": 1, "step": 0},
    "intensity": 1,
    "shapes": {"kind": "square", "a": 1},
    "stop": {"time": 20},
    "record": {"front_span": [-8, 8]},
}
SURE = "#cfe6f5"


def pixels_of(kernel: Kernel) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel by y and x, as 0, 1 for maybe or 2 for sure, and each tile's state."""
    grid = kernel.state.grid
    rows, columns = np.indices((grid.limits.top + 1, grid.limits.right + 1))
    pages = grid.directory[columns // PAGE - grid.first_page_column, rows // PAGE]
    tiles = pages * PAGE_TILES + columns % PAGE * PAGE + rows % PAGE
    masks = grid.pixels.reshape(-1, 2, TILE)[tiles][..., None] >> np.arange(TILE)
    values = (masks & 1).sum(axis=2)
    return values.transpose(0, 2, 1, 3).reshape(len(rows) * TILE, -1), grid.states[tiles]


def main() -> None:
    simulation = read_experiment("drawing", from_python(CONFIG, "")).cases[0].simulation
    spec = ENGINE.spec_of(simulation.model)
    kernel = Kernel(simulation, spec, simulation.stream(1, 0), logged=True)
    fired = []
    while not kernel.stopped:
        kernel.step()
        fired += kernel.fired.tolist()
    layout, (pixels, states) = kernel.state.grid.layout, pixels_of(kernel)
    width, height = layout.tile_width, layout.tile_height
    extent = layout.x, layout.x + states.shape[1] * width, layout.y, layout.y + len(states) * height

    figure = Figure(figsize=(10, 5.2), layout="constrained")
    events, bits = figure.subplots(1, 2, sharex=True, sharey=True)
    for _, x, y, half_width, half_height, _ in fired:
        corner = x - half_width, y - half_height
        events.add_patch(Rectangle(corner, 2 * half_width, 2 * half_height, color=BLUE, lw=0))
    events.plot(kernel.front, simulation.front.lines.coordinates, ".", color="black", ms=2)
    events.axhline(0, color="black", linewidth=0.7, linestyle="--")
    colours = ListedColormap(["white", ORANGE, SURE])
    bits.imshow(pixels, cmap=colours, origin="lower", extent=extent, interpolation="nearest")
    for (row, column), state in np.ndenumerate(states):
        corner = layout.x + column * width, layout.y + row * height
        for axes in (events, bits) if state and state != RETIRED else ():
            axes.add_patch(Rectangle(corner, width, height, fill=False, color=RED, linewidth=0.9))
    middle = kernel.front.mean()
    events.set(xlim=(middle - 11, middle + 7), ylim=(-8, 8), aspect=1, xlabel="x", ylabel="y")
    events.set_title("The events that were drawn and fired, the front's rows and the axis")
    bits.set(xlabel="x", title="Where the centre of a new event would fire")
    legend = [
        Patch(color=BLUE, label="occupied"),
        Patch(color=SURE, label="sure"),
        Patch(color=ORANGE, label="maybe: the geometry decides"),
        Patch(fill=False, color=RED, label="active tile"),
    ]
    figure.legend(handles=legend, loc="outside lower center", ncols=4)
    Path(__file__).with_suffix(".png").write_bytes(figure_bytes(figure, "png", dpi=130))


if __name__ == "__main__":
    with figure_style():
        main()
