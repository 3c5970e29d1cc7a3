"""The two tasks that run real libraries. No tuner of ours may be developed on them."""

import io
import math
import warnings
from functools import lru_cache

import numpy as np
from PIL import Image, ImageDraw, ImageFilter
from scipy.integrate import ode

from benchmarks.tuners.tasks import Config
from tuning import Categorical, Integer, Real, Space

SIDE = 48  # of a picture, in pixels
FILTERS = {
    "box": Image.Resampling.BOX,
    "bilinear": Image.Resampling.BILINEAR,
    "lanczos": Image.Resampling.LANCZOS,
}
PICTURES = Space(
    {
        "codec": Categorical(["jpeg", "webp", "png"]),
        "jpeg_quality": Integer(1, 98, when="codec == 'jpeg'"),
        "subsampling": Categorical(["4:4:4", "4:2:2", "4:2:0"], when="codec == 'jpeg'"),
        "optimize": Categorical(["no", "yes"], when="codec == 'jpeg'"),
        "webp_quality": Integer(0, 100, when="codec == 'webp'"),
        "effort": Integer(0, 4, when="codec == 'webp'"),
        "colours": Integer(2, 256, log=True, when="codec == 'png'"),
        "resize": Categorical(["no", "yes"]),
        "scale": Real(0.25, 1, when="resize == 'yes'"),
        "down": Categorical(list(FILTERS), when="resize == 'yes'"),
        "up": Categorical(list(FILTERS), when="resize == 'yes'"),
        "blur_before": Real(0, 1.5),
        "blur_after": Real(0, 1.5),
    }
)


@lru_cache(maxsize=256)
def _picture(instance: int, seed: int) -> Image.Image:
    """Shapes on a gradient. The instance sets their number, their softness and the grain."""
    kind, rng = np.random.default_rng([1, instance]), np.random.default_rng([instance, seed])
    corners = Image.fromarray(rng.integers(256, size=(2, 2, 3), dtype=np.uint8))
    picture = corners.resize((SIDE, SIDE), Image.Resampling.BILINEAR)
    for _ in range(kind.integers(2, 14)):
        points = rng.integers(-8, SIDE + 8, size=6).tolist()
        colour = rng.integers(40, 216) + rng.integers(-40, 40, size=3)
        ImageDraw.Draw(picture).polygon(points, fill=tuple(colour.tolist()))
    soft = np.asarray(picture.filter(ImageFilter.GaussianBlur(kind.uniform(0, 1.2))))
    grainy = soft + rng.normal(0, kind.uniform(0, 6), (SIDE, SIDE, 1))
    return Image.fromarray(grainy.clip(0, 255).astype(np.uint8))


def pictures(config: Config, instance: int, seed: int) -> tuple[float, float]:
    """Bits per pixel and the root mean squared error, for libjpeg, libwebp or a PNG palette."""
    original = _picture(instance, seed)
    picture = original.filter(ImageFilter.GaussianBlur(config["blur_before"]))
    if config["resize"] == "yes":
        side = round(SIDE * config["scale"])
        picture = picture.resize((side, side), FILTERS[config["down"]])
    file = io.BytesIO()
    if config["codec"] == "jpeg":
        options = {"subsampling": config["subsampling"], "optimize": config["optimize"] == "yes"}
        picture.save(file, "JPEG", quality=config["jpeg_quality"], **options)
    elif config["codec"] == "webp":
        picture.save(file, "WEBP", quality=config["webp_quality"], method=config["effort"])
    else:
        picture.quantize(config["colours"], Image.Quantize.FASTOCTREE).save(file, "PNG")
    bits = 8 * file.tell() / SIDE**2
    decoded = Image.open(file).convert("RGB")
    if config["resize"] == "yes":
        decoded = decoded.resize(original.size, FILTERS[config["up"]])
    decoded = decoded.filter(ImageFilter.GaussianBlur(config["blur_after"]))
    errors = np.asarray(decoded, dtype=float) - np.asarray(original)
    return bits, math.sqrt(np.mean(errors**2))


_RUNGE_KUTTA = "solver %in% c('dopri5', 'dop853')"
ORBITS = Space(
    {
        "solver": Categorical(["dopri5", "dop853", "vode", "lsoda"]),
        "rtol": Real(1e-8, 0.1, log=True),
        "atol": Real(1e-8, 0.1, log=True),
        "first_step": Real(1e-5, 1, log=True),
        "max_step": Real(0.05, 7, log=True),
        "safety": Real(0.3, 0.99, when=_RUNGE_KUTTA),
        "ifactor": Real(1.1, 10, log=True, when=_RUNGE_KUTTA),
        "beta": Real(0.001, 0.1, when=_RUNGE_KUTTA),
        "method": Categorical(["adams", "bdf"], when="solver == 'vode'"),
        "order": Integer(3, 12, when="solver == 'vode'"),
        "max_order_ns": Integer(3, 12, when="solver == 'lsoda'"),
    }
)


def orbits(config: Config, instance: int, seed: int) -> tuple[float, float]:
    """log10 of the evaluations and of the error, for one Kepler orbit by SciPy's integrators.

    The exact orbit ends where it starts. An error above 1, or a solver that gives up, counts as 1.
    """
    eccentricity = np.random.default_rng([2, instance]).uniform(0.05, 0.8)
    anomaly = np.random.default_rng([instance, seed]).uniform(0, 2 * math.pi)
    minor = math.sqrt(1 - eccentricity**2)
    cos, sin = math.cos(anomaly), math.sin(anomaly)
    distance = 1 - eccentricity * cos
    start = [cos - eccentricity, minor * sin, -sin / distance, minor * cos / distance]
    evaluations = 0

    def motion(time: float, state: np.ndarray) -> list[float]:
        nonlocal evaluations
        evaluations += 1
        x, y, x_speed, y_speed = state.tolist()
        pull = -((x * x + y * y) ** -1.5)
        return [x_speed, y_speed, pull * x, pull * y]

    options = {name: value for name, value in config.items() if name != "solver"}
    solver = ode(motion).set_integrator(config["solver"], nsteps=500, **options)
    with warnings.catch_warnings(action="ignore"):
        end = solver.set_initial_value(start).integrate(2 * math.pi)
    error = min(1.0, math.dist(start, end)) if solver.successful() else 1.0
    return math.log10(evaluations), math.log10(error)
