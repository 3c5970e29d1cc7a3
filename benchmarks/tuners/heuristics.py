"""Three small algorithms for the held-out tasks, compiled so that a run is quick."""

# ruff: noqa: NPY002 (compiled code seeds Numba's own generator, which has this interface)

import numpy as np
from numba import njit


@njit(cache=True)
def _tour_length(distances, tour):
    return sum([distances[tour[i - 1], tour[i]] for i in range(len(tour))])


@njit(cache=True)
def _deposit(trail, tour, amount):
    for i in range(len(tour)):
        trail[tour[i - 1], tour[i]] += amount
        trail[tour[i], tour[i - 1]] += amount


@njit(cache=True)
def _walk(appeal, greed):
    """One ant's tour. With chance `greed` a step takes the most appealing city."""
    n = len(appeal)
    tour = np.random.permutation(n)
    for step in range(1, n - 1):
        row, chosen, total = appeal[tour[step - 1]], step, 0.0
        for place in range(step, n):
            total += row[tour[place]]
            if row[tour[place]] > row[tour[chosen]]:
                chosen = place
        if np.random.random() >= greed:
            left = np.random.random() * total
            for chosen in range(step, n):
                left -= row[tour[chosen]]
                if left <= 0:
                    break
        tour[step], tour[chosen] = tour[chosen], tour[step]
    return tour


@njit(cache=True)
def ant_colony(distances, seed, ants, alpha, beta, rho, greed, ranks, elitists, spread):
    """The shortest of 120 tours. `ranks`, `elitists` and `spread` are 0 outside their variants."""
    np.random.seed(seed)
    n = len(distances)
    nearness, trail = (distances + 1e-9) ** -beta, np.ones((n, n))
    best, shortest = np.arange(n), np.inf
    for _ in range(120 // ants):
        appeal = (trail**alpha + 1e-300) * nearness
        tours = [_walk(appeal, greed) for _ in range(ants)]
        lengths = np.array([_tour_length(distances, tour) for tour in tours])
        order = lengths.argsort()
        if lengths[order[0]] < shortest:
            best, shortest = tours[order[0]], lengths[order[0]]
        trail *= 1 - rho
        for rank, ant in enumerate(order[: 1 if spread else ranks or ants]):
            _deposit(trail, tours[ant], max(ranks - rank, 1) * rho * shortest / lengths[ant])
        _deposit(trail, best, (elitists + ranks) * rho)
        if spread:
            trail = np.maximum(trail, trail.max() / spread)
    return shortest


@njit(cache=True)
def spin_search(couplings, seed, tabu, heat, chill, sweep, tenure, jitter, aspire, starts, kick):
    """The lowest energy of a spin glass after about 12,000 looks at a spin."""
    np.random.seed(seed)
    n = len(couplings)
    best, lowest = np.sign(np.random.random(n) - 0.5), np.inf
    steps = 12_000 // starts // (n if tabu else 1)
    for _ in range(starts):
        spins = best * np.sign(np.random.random(n) - kick)
        field = np.array([(row * spins).sum() for row in couplings])
        energy, free = (spins * field).sum() / 2, np.zeros(n)
        temperature, cooling = heat, chill ** (1 / steps)
        for step in range(steps):
            if tabu:
                spin, gain = np.random.randint(n), -np.inf
                for each in range(n):
                    own = 2 * spins[each] * field[each]
                    if own > gain and (free[each] <= step or (aspire and energy - own < lowest)):
                        spin, gain = each, own
                free[spin] = step + 1 + tenure * (1 + jitter * (2 * np.random.random() - 1))
            else:
                spin = step % n if sweep else np.random.randint(n)
                temperature *= cooling
                loss = -2 * spins[spin] * field[spin]
                if loss > 0 and np.random.random() > np.exp(-loss / temperature):
                    continue
            energy -= 2 * spins[spin] * field[spin]
            spins[spin] *= -1
            for each in range(n):
                field[each] += 2 * spins[spin] * couplings[spin, each]
            if energy < lowest:
                best[:], lowest = spins, energy
    return min(lowest, 0.0)


@njit(cache=True)
def descend(X, y, seed, adam, rate, momentum, memory, floor, batch, decay, warmup, clip):
    """The mean squared error of a linear model, after 2,000 rows of stochastic gradient descent."""
    np.random.seed(seed)
    rows, n = X.shape
    weights, mean, square, steps = np.zeros(n), np.zeros(n), np.zeros(n), 2000 // batch
    gradient = np.zeros(n)
    for step in range(1, steps + 1):
        gradient[:] = 0
        for _ in range(batch):
            row = np.random.randint(rows)
            error = -y[row]
            for i in range(n):
                error += X[row, i] * weights[i]
            for i in range(n):
                gradient[i] += error * X[row, i] / batch
        gradient *= min(1.0, clip / (np.sqrt((gradient**2).sum()) + 1e-30))
        done = step / steps
        size = rate * min(1.0, done / (warmup + 1e-9)) * decay**done
        for i in range(n):
            mean[i] = momentum * mean[i] + (1 - momentum) * gradient[i]
            square[i] = memory * square[i] + (1 - memory) * gradient[i] ** 2
            scale = np.sqrt(square[i] / (1 - memory**step)) + floor if adam else 1.0
            weights[i] -= size * mean[i] / scale
    return np.mean(((X * weights).sum(axis=1) - y) ** 2)
