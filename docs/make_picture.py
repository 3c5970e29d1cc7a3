"""Draw guide/epsilon-dominance.svg. The archive itself decides which points are kept."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from moea.archives.epsilon_box import BoxGrid
from moea.indicators import nondominated

EPSILON = np.array([1.0, 1.0])
rng = np.random.default_rng(4)
x = np.linspace(0.35, 7.6, 34) + rng.normal(0, 0.05, 34)
points = np.column_stack([x, 6.2 * np.exp(-0.42 * x) + 0.25 + rng.exponential(0.3, 34)])
kept = BoxGrid(points).fill(EPSILON).kept()
front = nondominated(points)

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "epstune"})
figure, axes = plt.subplots(figsize=(6.4, 4.6), layout="constrained")
corners = np.floor(points[kept] / EPSILON) * EPSILON
for corner in corners:
    axes.add_patch(plt.Rectangle(corner, 9, 9, color="0.93", zorder=0))
boxes = [plt.Rectangle(corner, *EPSILON, color="#cfe5f3", zorder=0.5) for corner in corners]
for box in boxes:
    axes.add_patch(box)
axes.plot(*points[~front].T, "x", color="0.5", label="dominated")
axes.plot(*points[front].T, "o", color="0.3", mfc="white", label="nondominated, but ε-dominated")
axes.plot(*points[kept].T, "o", color="#0072b2", markersize=8, label="kept: one per blue box")
axes.text(5.5, 3.5, "dominated boxes", color="0.4", ha="center", va="center")
steps = ["0", "ε", *(f"{k}ε" for k in range(2, 9))]
axes.set(xlim=(0, 8), ylim=(0, 7), xlabel="cost (minimised)", ylabel="risk (minimised)")
axes.set_xticks(range(9), steps)
axes.set_yticks(range(8), steps[:8])
axes.grid(color="0.8", linewidth=0.6)
axes.legend(framealpha=1, loc="upper right")
figure.savefig(Path(__file__).parent / "guide" / "epsilon-dominance.svg", metadata={"Date": None})
