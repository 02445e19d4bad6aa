"""Where the Gaussian and the Cauchy mutation take an individual."""

from math import atan2, cos, degrees, radians, sin

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from ..core.arrays import Floats
from ..core.errors import check_count, check_number
from ..core.individual import ESIndividual, Fitness
from ..operators.es import mutESCauchy, mutESGaussian
from .display import BLUE, RED, legend_below, table

_VIEW = 6  # half the picture's width, in units of the greater step size
_BOUND = 1e9


def lesson(
    figure: Figure,
    sigma1: float = 3,
    sigma2: float = 1,
    angle: float = 30,
    tau_prime: float = 0,
    tau: float = 0,
    gamma: float = 0,
    samples: int = 1000,
) -> list[str]:
    sigmas = [check_number(name, v, 0.001, 1000) for name, v in (("sigma1", sigma1), ("sigma2", sigma2))]
    turn, count = (
        radians(check_number("angle", angle, -360, 360)),
        check_count("samples", samples, 10, 20_000),
    )

    def parent() -> ESIndividual:
        individual = ESIndividual([0.0, 0.0], Fitness((-1.0, -1.0)))
        individual.strategy, individual.angles = list(sigmas), [turn]
        return individual

    clouds = {
        name: np.array([mutate(parent(), -_BOUND, _BOUND, tau_prime, tau, gamma)[0] for _ in range(count)])
        for name, mutate in (("Gaussian", mutESGaussian), ("Cauchy", mutESCauchy))
    }

    for ax, (name, steps), color in zip(figure.subplots(1, 2), clouds.items(), (BLUE, RED), strict=True):
        _draw_cloud(ax, name, steps, sigmas, angle, color)
    (xx, xy), (_, yy) = np.cov(clouds["Gaussian"].T)
    return [
        f"1. The parent is at (0, 0), with step sizes σ = ({sigma1}, {sigma2}) and the angle θ = {angle}°. "
        + (
            "A mutation first changes these: σ by a random factor (tau_prime for all, tau for each), and θ "
            "by a random turn (gamma). So each mutant has an ellipse of its own."
            if tau_prime or tau or gamma
            else "In a run, a mutation first changes these. Here tau_prime, tau and gamma are 0, which holds "
            "them still and leaves the shape clear."
        ),
        "2. A step is drawn along each axis, scaled by σ, and rotated by θ. The parent was mutated "
        f"{count:,} times with each distribution:",
        table(
            ["distribution", "median step", "longest step", "outside the 2σ ellipse"],
            [[name, *_measures(steps, sigmas, turn)] for name, steps in clouds.items()],
        ),
        f"3. The Gaussian cloud is longest in the direction {degrees(atan2(2 * xy, xx - yy) / 2):.0f}°. "
        "Gaussian steps refine a solution. Cauchy's tails are heavy, and its long jumps, mostly along the "
        "rotated axes, can leave a local front. MOES makes one mutant of each kind, and keeps the better.",
    ]


def _measures(steps: Floats, sigmas: list[float], turn: float) -> list[object]:
    lengths = np.linalg.norm(steps, axis=1)
    unrotated = steps @ [[cos(turn), -sin(turn)], [sin(turn), cos(turn)]]
    outside = np.linalg.norm(unrotated / sigmas, axis=1) > 2
    return [np.median(lengths), lengths.max(), f"{outside.mean():.1%}"]


def _draw_cloud(ax: Axes, name: str, steps: Floats, sigmas: list[float], angle: float, color: str) -> None:
    reach = _VIEW * max(sigmas)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal", xlabel="x1", ylabel="x2")
    unseen = np.count_nonzero((np.abs(steps) > reach).any(axis=1))
    ax.set_title(f"{name}: {unseen:,} of {len(steps):,} lie beyond the picture", fontsize="medium")
    ax.scatter(steps[:, 0], steps[:, 1], 9, color, alpha=0.5, linewidths=0, label="mutant")
    ax.plot(0, 0, "kX", markersize=8, markeredgecolor="white", label="parent")
    ax.add_patch(Ellipse((0, 0), 4 * sigmas[0], 4 * sigmas[1], angle=angle, fill=False))
    ax.plot([], [], "k-", lw=1, label="the parent's 2σ ellipse")
    for turn, label in ((radians(angle), "its rotated axes"), (radians(angle + 90), None)):
        ax.axline((0, 0), (cos(turn), sin(turn)), color="black", linestyle=":", lw=0.8, label=label)
    legend_below(ax)
