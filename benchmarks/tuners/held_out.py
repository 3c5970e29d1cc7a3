"""The held-out tasks of the tuner benchmark. No tuner of ours may be developed on them."""

import io
import math
from collections.abc import Callable
from functools import cache, partial
from itertools import combinations

import numpy as np

from benchmarks.tuners.heuristics import ant_colony, descend, spin_search
from benchmarks.tuners.tasks import Config, Task, propagations
from tuning import Categorical, Integer, Ordinal, Real, Space

FLAG = ["false", "true"]
CADICAL = Space(
    {
        "arenatype": Categorical(["1", "2", "3"]),
        "bump": Categorical(FLAG),
        "bumpreason": Categorical(FLAG, when="bump == 'true'"),
        "bumpreasondepth": Integer(1, 3, when="bumpreason == 'true'"),
        "chrono": Categorical(["0", "1", "2"]),
        "chronoalways": Categorical(FLAG, when="chrono %in% c('1', '2')"),
        "chronolevelim": Integer(1, 1000, log=True, when="chrono %in% c('1', '2')"),
        "chronoreusetrail": Categorical(FLAG, when="chrono %in% c('1', '2')"),
        "eagersubsume": Categorical(FLAG),
        "emagluefast": Integer(2, 1000, log=True),
        "emaglueslow": Integer(100, 100_000, log=True),
        "forcephase": Categorical(FLAG),
        "minimize": Categorical(FLAG),
        "phase": Categorical(FLAG),
        "reduceint": Integer(10, 1000, log=True),
        "reducetarget": Integer(10, 100),
        "reducetier1glue": Integer(1, 6),
        "rephaseint": Integer(10, 10_000, log=True),
        "restart": Categorical(FLAG),
        "restartint": Integer(1, 1000, log=True, when="restart == 'true'"),
        "restartmargin": Integer(0, 100, when="restart == 'true'"),
        "restartreusetrail": Categorical(FLAG, when="restart == 'true'"),
        "reverse": Categorical(FLAG),
        "score": Categorical(FLAG),
        "scorefactor": Integer(500, 1000, when="score == 'true'"),
        "shrink": Categorical(["0", "1", "2", "3"]),
        "stabilizeonly": Categorical(FLAG),
        "target": Categorical(["0", "1", "2"]),
    }
)


def dimacs(clauses: list[list[int]], seed: int) -> str:
    """A formula with its variables renamed by the seed, which so changes a solver's luck."""
    count = max(abs(literal) for clause in clauses for literal in clause)
    names = (np.random.default_rng(seed).permutation(count) + 1).tolist()
    words = ["0", *map(str, names), *(f"-{name}" for name in reversed(names))]
    lines = [" ".join([words[literal] for literal in clause]) for clause in clauses]
    return f"p cnf {count} {len(clauses)}\n" + " 0\n".join(lines) + " 0\n"


@cache
def matching(instance: int) -> list[list[int]]:
    """8 pigeons that may each use 4 of 7 holes, or for odd instances 7 that may use 5 of 6."""
    pigeons, choices = (7, 5) if instance % 2 else (8, 4)
    rng, holes = np.random.default_rng(instance), pigeons - 1
    allowed = [rng.choice(holes, choices, replace=False).tolist() for _ in range(pigeons)]
    places = [[p * choices + c + 1 for c in range(choices)] for p in range(pigeons)]
    hole_of = dict(enumerate((hole for own in allowed for hole in own), 1))
    return places + [[-a, -b] for a, b in combinations(hole_of, 2) if hole_of[a] == hole_of[b]]


def cadical(
    formula: Callable[[int], list[list[int]]], config: Config, instance: int, seed: int
) -> float:
    """Thousands of propagations."""
    flags = [f"--{name}={value}" for name, value in config.items()]
    command = ["cadical", "-n", "--profile=0", "--report=0", "--lucky=0", "--walk=0", *flags]
    return propagations(command, dimacs(formula(instance), seed)) / 1000


JPEG = Space(
    {
        "step": Real(2, 120, log=True),
        "rise": Real(0, 4),
        "curve": Real(0.3, 3, log=True),
        "mean_step": Real(0.1, 3, log=True),
        "colour_step": Real(0.3, 8, log=True),
        "subsampling": Categorical(["4:4:4", "4:2:2", "4:2:0"]),
        "progressive": Categorical(["no", "yes"]),
        "optimize": Categorical(["no", "yes"], when="progressive == 'no'"),
        "smooth": Integer(0, 60, when="subsampling != '4:2:2'"),  # which libjpeg cannot smooth
    }
)


def jpeg(config: Config, instance: int, seed: int) -> float:
    """Bits per pixel plus a hundredth of the squared error, for libjpeg on a picture of blobs."""
    from PIL import Image

    kind, rng = np.random.default_rng(instance), np.random.default_rng([instance, seed])
    waves = np.hypot(*np.meshgrid(np.fft.fftfreq(48), np.fft.rfftfreq(48), indexing="ij")) + 0.02
    spectrum = np.fft.rfft2(rng.normal(size=(3, 48, 48))) * waves ** -kind.uniform(1, 2.2)
    fields = np.fft.irfft2(spectrum).transpose(1, 2, 0)
    fields = np.tanh(kind.uniform(0.3, 3) * fields / fields.std())
    colours = np.vstack([np.ones(3), kind.normal(0, kind.uniform(0.1, 0.5), (2, 3))])
    pixels = (128 + 60 * fields @ colours).clip(0, 255).astype(np.uint8)
    frequency = np.add.outer(range(8), range(8)).ravel() / 14
    steps = config["step"] * (1 + config["rise"] * frequency ** config["curve"])
    steps[0] *= config["mean_step"]
    tables = np.outer([1, config["colour_step"]], steps).round().clip(1, 255).astype(int).tolist()
    switches = {name: config.get(name) == "yes" for name in ("progressive", "optimize")}
    options = {"subsampling": config["subsampling"], "smooth": config.get("smooth", 0)}
    Image.fromarray(pixels).save(
        file := io.BytesIO(), "JPEG", qtables=tables, **switches, **options
    )
    error = np.square(np.asarray(Image.open(file), float) - pixels).mean()
    return float(8 * len(file.getvalue()) / 48**2 + error / 100)


ANTS = Space(
    {
        "variant": Categorical(["plain", "elitist", "ranked", "maxmin"]),
        "ants": Integer(5, 60, log=True),
        "alpha": Real(0, 5),
        "beta": Real(0, 10),
        "rho": Real(0.01, 1),
        "greedy": Categorical(["no", "yes"]),
        "greed": Real(0, 1, when="greedy == 'yes'"),
        "ranks": Integer(1, 20, when="variant == 'ranked'"),
        "elitists": Integer(1, 200, log=True, when="variant == 'elitist'"),
        "spread": Real(2, 1000, log=True, when="variant == 'maxmin'"),
    }
)


@cache
def _cities(instance: int) -> tuple[np.ndarray, float]:
    from scipy.sparse.csgraph import minimum_spanning_tree

    rng = np.random.default_rng(instance)
    points = rng.random((rng.integers(20, 31), 2))
    if instance % 2:  # in four clusters
        points = points / 5 + rng.random((4, 2))[rng.integers(4, size=len(points))]
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    return distances, minimum_spanning_tree(distances).sum()


def ants(config: Config, instance: int, seed: int) -> float:
    """By how many percent an ant colony's tour is longer than the minimum spanning tree."""
    distances, tree = _cities(instance)
    reals = (float(config.get(name, 0)) for name in ("alpha", "beta", "rho", "greed"))
    variant = config.get("ranks", 0), config.get("elitists", 0), float(config.get("spread", 0))
    return 100 * (ant_colony(distances, seed, config["ants"], *reals, *variant) / tree - 1)


SPINS = Space(
    {
        "method": Categorical(["anneal", "tabu"]),
        "heat": Real(0.01, 100, log=True, when="method == 'anneal'"),
        "chill": Real(0.001, 1, log=True, when="method == 'anneal'"),
        "order": Categorical(["random", "sweep"], when="method == 'anneal'"),
        "tenure": Integer(1, 60, log=True, when="method == 'tabu'"),
        "jitter": Real(0, 1, when="method == 'tabu'"),
        "aspire": Categorical(["no", "yes"], when="method == 'tabu'"),
        "starts": Integer(1, 30, log=True),
        "kick": Real(0.01, 0.5),
    }
)


@cache
def _glass(instance: int) -> tuple[np.ndarray, float]:
    rng = np.random.default_rng(instance)
    n = int(rng.integers(40, 120))
    links = rng.random((n, n)) < 10 ** rng.uniform(-1.2, 0)
    upper = np.triu(rng.normal(size=(n, n)) * links, 1)
    return upper + upper.T, -n * np.linalg.eigvalsh(upper + upper.T)[0] / 2


def spins(config: Config, instance: int, seed: int) -> float:
    """The gap in percent from annealing's or tabu search's energy to the spectral bound."""
    couplings, bound = _glass(instance)
    anneal = float(config.get("heat", 1)), float(config.get("chill", 1))
    tabu = config.get("tenure", 0), float(config.get("jitter", 0)), config.get("aspire") == "yes"
    method, sweep = config["method"] == "tabu", config.get("order") == "sweep"
    restarts = config["starts"], float(config["kick"])
    return 100 * (
        1 + spin_search(couplings, seed, method, *anneal, sweep, *tabu, *restarts) / bound
    )


DESCENT = Space(
    {
        "method": Categorical(["sgd", "adam"]),
        "sgd_rate": Real(0.001, 10, log=True, when="method == 'sgd'"),
        "adam_rate": Real(0.001, 10, log=True, when="method == 'adam'"),
        "memory": Real(0.5, 0.999, when="method == 'adam'"),
        "floor": Real(0.001, 10, log=True, when="method == 'adam'"),
        "momentum": Real(0, 0.99),
        "batch": Integer(2, 128, log=True),
        "decay": Real(0.001, 1, log=True),
        "warmup": Real(0, 0.5),
        "clipping": Categorical(["no", "yes"]),
        "clip": Real(0.01, 100, log=True, when="clipping == 'yes'"),
    }
)


@cache
def _regression(instance: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(instance)
    n = int(rng.integers(4, 16))
    X = rng.standard_t(rng.choice([3, 30]), (100, n)) * np.logspace(0, -rng.uniform(0, 2), n)
    if instance % 2:
        X = X @ np.linalg.qr(rng.normal(size=(n, n)))[0]
    X *= 10 ** rng.uniform(-0.5, 0.7)
    y = X @ rng.normal(size=n)
    return X, y + rng.normal(size=100) * y.std() * 10 ** rng.uniform(-5, -1)


def descent(config: Config, instance: int, seed: int) -> float:
    """log10 of the share of variance that training leaves; 2 if it diverges."""
    X, y = _regression(instance)
    rate = config.get("sgd_rate") or config["adam_rate"]
    steps = rate, config["momentum"], config.get("memory", 0.5), config.get("floor", 1)
    plan = config["decay"], config["warmup"], config.get("clip", math.inf)
    adam, batch = config["method"] == "adam", config["batch"]
    error = descend(X, y, seed, adam, *map(float, steps), batch, *map(float, plan))
    return math.log10(error / y.var()) if error < 100 * y.var() else 2.0


WIDE = Space(
    {
        **{f"r{index}": Real(0, 1) for index in range(14)},
        **{f"n{index}": Integer(1, 1000, log=True) for index in range(4)},
        **{f"c{index}": Categorical(list("abcd")) for index in range(6)},
        **{f"o{index}": Ordinal(["off", "low", "high", "full"]) for index in range(2)},
        **{f"s{index}": Real(0, 1, when=f"c{index} %in% c('a', 'b')") for index in range(6)},
    }
)


def unit_point(space: Space, config: Config) -> np.ndarray:
    """Each value's place from 0 to 1 on its parameter's scale, or NaN if it is inactive."""

    def place(parameter: Categorical | Integer | Ordinal | Real, value: float) -> float:
        if isinstance(parameter, Categorical | Ordinal):
            return parameter.values.index(value) / (len(parameter.values) - 1)
        scale = math.log if parameter.log else float
        low, high = scale(parameter.low), scale(parameter.high)
        return (scale(value) - low) / (high - low)

    return np.array([place(space[n], config[n]) if n in config else math.nan for n in space])


def own_luck(config: Config, instance: int, seed: int) -> np.random.Generator:
    """Random numbers that configurations do not share, so common seeds cannot cancel them."""
    text = " ".join(f"{name}={value}" for name, value in sorted(config.items()))
    return np.random.default_rng([seed, instance, int.from_bytes(text.encode()) % (2**61 - 1)])


_shape = np.random.default_rng(32)
_BEST, _WEIGHTS = _shape.random(32), 4 * 0.8 ** _shape.permutation(32)


def wide(config: Config, instance: int, seed: int) -> float:
    """32 parameters of falling weight, whose best values move with a neighbour and the instance."""
    rng = np.random.default_rng(instance)
    gaps = np.nan_to_num(unit_point(WIDE, config) - _BEST - rng.normal(0, 0.1, 32), nan=0.3)
    cost = _WEIGHTS @ np.abs(gaps + 0.5 * np.roll(gaps, 1)) ** 1.5
    return float(cost * rng.lognormal(0, 0.5) + own_luck(config, instance, seed).normal(0, 0.2))


HELD_OUT = {
    "cadical": Task(CADICAL, partial(cadical, matching), n_instances=30, test_runs=60),
    "jpeg": Task(JPEG, jpeg, n_instances=30, test_runs=200),
    "ants": Task(ANTS, ants, n_instances=30, test_runs=200),
    "spins": Task(SPINS, spins, n_instances=20, test_runs=200),
    "descent": Task(DESCENT, descent, n_instances=16, test_runs=200),
    "wide": Task(WIDE, wide, n_instances=20, test_runs=200),
}
