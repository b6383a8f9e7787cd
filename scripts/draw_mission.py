"""Draw the README's picture from a run of the default mission.

groundsim fly --out run && python scripts/draw_mission.py run docs/images/gto-geo.png
"""

import io
import sys
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from PIL import Image

from groundsim._report.colours import BLUE, GREY, INK, ORANGE, RED
from groundsim._report.flight.flown import Flown
from groundsim._report.flight.spiral import COAST, SHADOW, THRUST
from groundsim._scenario.schema import GEO_KM
from groundsim._truth.constants import DAY_S, EARTH_RADIUS_KM

_AZIMUTH, _ELEVATION = np.radians([-75.0, 48.0])
_RIGHT = np.array([-np.sin(_AZIMUTH), np.cos(_AZIMUTH), 0.0])
_UP = np.array([-np.cos(_AZIMUTH) * np.sin(_ELEVATION), -np.sin(_AZIMUTH) * np.sin(_ELEVATION), np.cos(_ELEVATION)])
_AXES = {"a_km": "a, km", "e": "e", "i_deg": "i, deg"}


def draw_spiral(axes: Axes, flight: Flown) -> None:
    axes.add_patch(Circle((0.0, 0.0), EARTH_RADIUS_KM, color="#a9c4d8"))
    turn = np.linspace(0.0, 2.0 * np.pi, 361)
    ring = GEO_KM * np.column_stack((np.cos(turn), np.sin(turn), 0.0 * turn))
    states = ((THRUST, "thrust", BLUE, 0.3), (COAST, "coast", ORANGE, 0.6), (SHADOW, "shadow", INK, 0.6))
    lines = [(flight.track.spiral.line_km(state), *style) for state, *style in states]
    for points_km, name, colour, width in [*lines, (ring, "GEO", RED, 1.0)]:
        if len(points_km):
            axes.plot(points_km @ _RIGHT, points_km @ _UP, color=colour, linewidth=width, label=name)
    axes.set_aspect("equal")
    axes.set_axis_off()
    legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0.02), ncols=4, frameon=False)
    for line in legend.get_lines():
        line.set_linewidth(2.0)


def draw_element(axes: Axes, flight: Flown, name: str) -> None:
    axes.plot(*flight.track.curves[name], color=BLUE, linewidth=1.2, label="flown")
    if first := flight.onboard.first_reference:
        days = np.array(first.t_s) / DAY_S
        axes.plot(days, getattr(first, name), "--", color=ORANGE, linewidth=1.0, label="first reference")
    axes.set_ylabel(_AXES[name])
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[:].set_color(GREY)


def main(run: str, picture: str) -> None:
    flight, figure = Flown(Path(run)), Figure(figsize=(10.0, 4.4), dpi=130, layout="constrained")
    panels = figure.subplot_mosaic([["spiral", name] for name in _AXES], width_ratios=(1.7, 1.0))
    draw_spiral(panels["spiral"], flight)
    for name in _AXES:
        draw_element(panels[name], flight, name)
        panels[name].tick_params(labelbottom=name == "i_deg")
    panels["a_km"].legend(frameon=False, loc="lower right")
    panels["i_deg"].set_xlabel("Days")
    figure.align_ylabels()
    full = io.BytesIO()
    figure.savefig(full, format="png")
    Image.open(full).convert("RGB").quantize(96, Image.Quantize.FASTOCTREE).save(picture, optimize=True)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
