"""Platypus's algorithms, and those that the EMA Workbench builds on them, as an `Algorithm`."""

import random
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

from moea.algorithms.base import Context, Population
from moea.algorithms.peers.base import Peer, class_of
from moea.algorithms.peers.platypus_view import View
from moea.errors import InputError
from moea.problems.adapters import platypus_problem

MAX_UNCHANGED = 10_000  # after so many offspring in a row that equal a parent, the run ends

# The type of variable that each of Platypus's operators changes. An `Integer` is a `Binary`.
_OPERATORS = {
    "Real": (
        *("SBX", "DifferentialEvolution", "PCX", "UNDX", "SPX"),
        *("PM", "UM", "UniformMutation", "NonUniformMutation"),
    ),
    "Binary": ("HUX", "BitFlip"),
    "Subset": ("SSX", "Replace"),
    "Permutation": ("PMX", "Swap", "Insertion"),
}


class PlatypusPeer(Peer):
    """Runs the steps of a Platypus algorithm, with our evaluations."""

    def check(self, n_obj: int, pop_size: int) -> None:
        """Refuse an instance that holds the population of another run."""
        if getattr(self.algorithm, "nfe", 0):
            raise InputError(f"this {self.name} has been run already; give a new one")

    def evolve(self, context: Context) -> Iterator[Population]:
        """Yield the algorithm's `result` after about every ``pop_size`` evaluations."""
        users = random.getstate()  # Platypus draws from the global generator
        try:
            view = self._choose_view(context)
            random.seed(context.seed)
            algorithm = self._make(view)
            self._connect(algorithm, view)
            for _ in _generations(algorithm, context):
                yield view.population(list(algorithm.result))
        finally:
            random.setstate(users)

    def _choose_view(self, context: Context) -> View:
        """A Platypus problem keeps its types and directions, as far as the algorithm takes them."""
        import platypus

        own = platypus_problem(context.problem)
        only_minimises = issubclass(class_of(self.algorithm), platypus.MOEAD | platypus.NSGAIII)
        directed = own is not None and not only_minimises
        real = View(context, None, directed)
        variator = getattr(self._make(real), "variator", False)
        if variator is False:  # a particle swarm or CMA-ES
            return real
        types = [] if own is None else own.types[:]
        if variator is None:  # Platypus has a default, unless the types are mixed
            fits = len(set(map(type, types))) == 1
            return View(context, types, directed) if fits else real
        changed = _changed_types(variator)
        classes = tuple(getattr(platypus, name) for name in changed)
        if types and all(isinstance(kind, classes) for kind in types):
            return View(context, types, directed)
        if "Real" not in changed:
            raise InputError(
                f"the variator of this {self.name} changes only variables of type "
                f"{' or '.join(sorted(changed))}, and {context.problem.name} is not a Platypus "
                "problem that has only those. Leave the variator out, or add SBX and PM to it."
            )
        return real

    def _make(self, view: View) -> Any:
        """An instance for one run. One that was made for another problem gets the view's."""
        import platypus

        given = self.algorithm
        swap = {}
        if callable(given):
            evaluator = getattr(given, "keywords", {}).get("evaluator")
        else:
            evaluator = given.evaluator
            swap[id(given.problem)] = view.problem
        if evaluator is not None:
            swap[id(evaluator)] = view  # a pool of processes cannot be copied
        try:
            return self.fresh(view.problem, swap=swap)
        except platypus.PlatypusError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _connect(self, algorithm: Any, view: View) -> None:
        """Make the algorithm evaluate through the view, also the solutions that it was given."""
        import platypus

        layers = _layers(algorithm)
        for layer in layers:
            layer.evaluator = view
        inner = layers[-1]
        if generator := getattr(inner, "generator", None):
            inner.generator = SimpleNamespace(
                generate=lambda problem: view.adopt(generator.generate(problem))
            )
        variator = getattr(inner, "variator", None)
        if isinstance(variator, platypus.Multimethod) and not callable(self.algorithm):
            # It drew its first operator when it was made, which the seed did not fix.
            variator.last_update = 0
            variator.select()
        if archive := getattr(inner, "archive", None):
            if not isinstance(archive, platypus.Archive):
                raise InputError(
                    f"the archive of this {self.name} is not empty; "
                    "give its solutions as an InjectedPopulation"
                )
            solutions = [view.adopt(solution) for solution in archive]
            view.evaluate(solutions)
            for solution in list(archive):
                archive.remove(solution)
            archive.extend(solutions)


def _generations(algorithm: Any, context: Context) -> Iterator[None]:
    """The loop of Platypus's `run`, which cannot pause, with a pause after each generation."""
    evaluation = context.evaluation
    extensions = algorithm._extensions
    for extension in extensions:
        extension.start_run(algorithm)
    unchanged = 0
    while unchanged < MAX_UNCHANGED:
        stop = evaluation.count + context.pop_size
        while unchanged < MAX_UNCHANGED:
            evaluated = evaluation.count
            bred = algorithm.nfe  # it also counts offspring that need no evaluation
            for extension in extensions:
                extension.pre_step(algorithm)
            algorithm.step()
            for extension in extensions:
                extension.post_step(algorithm)
            if evaluation.count > evaluated:
                unchanged = 0
            else:
                unchanged += max(algorithm.nfe - bred, 1)
            if evaluation.count >= min(stop, evaluation.budget):
                break
        yield


def _layers(algorithm: Any) -> list[Any]:
    """An algorithm and those that it wraps, as `GenerationalBorg` wraps an `NSGAII`."""
    layers = [algorithm]
    while (inner := vars(layers[-1]).get("algorithm")) is not None and inner not in layers:
        layers.append(inner)
    return layers


def _changed_types(operator: Any) -> set[str]:
    """The types of variable that an operator changes. A user's own is trusted with all."""
    import platypus

    if isinstance(operator, platypus.GAOperator):
        parts = [operator.variation, operator.mutation]
    elif isinstance(operator, platypus.CompoundOperator | platypus.Multimethod):
        parts = operator.variators
    elif isinstance(operator, platypus.CompoundMutation):
        parts = operator.mutators
    else:
        bases = {base.__name__ for base in type(operator).__mro__}
        known = {kind for kind, names in _OPERATORS.items() if bases.intersection(names)}
        return known or set(_OPERATORS)
    return {kind for part in parts for kind in _changed_types(part)}
