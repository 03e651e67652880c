"""Models that several test files share, and a dense generator for the oracles."""

import numpy as np

from fitrel.system.markov import Chain, Group, State, explore


def office(server_rate=1e-4):
    groups = [
        Group(name="workstation", count=2, rate=1e-4, repair_rate=1, capacity=100),
        Group(name="server", rate=server_rate, repair_rate=0.5, priority=1),
        Group(name="network", rate=1e-6, repair_rate=0.1, priority=1),
    ]

    def is_up(failed):
        return (failed["workstation"] < 2) & (failed["server"] + failed["network"] == 0)

    return explore(groups, is_up, crews=1, stop_when_down=True)


def fewer_than(number):
    return lambda failed: sum(failed.values()) < number


def written(transitions, down=(), rewards=None, dangerous=()):
    names = dict.fromkeys(name for row in transitions for name in row[:2])
    states = [State(n, (rewards or {}).get(n), n in down, n in dangerous) for n in names]
    return Chain.from_states(states, transitions)


def random_chain(seed, size):
    """A ring with random chords, rewards and down states."""
    rng = np.random.default_rng(seed)
    pairs = [(i, (i + 1) % size) for i in range(size)]
    pairs += [rng.choice(size, 2, replace=False) for _ in range(2 * size)]
    transitions = [(str(i), str(j), 10 ** rng.uniform(-2, 1)) for i, j in pairs]
    down = {str(size - 1), str(rng.integers(1, size))}
    rewards = {str(i): float(rng.integers(1, 4)) for i in range(size) if str(i) not in down}
    return written(transitions, down, rewards)


def generator(chain):
    matrix = np.zeros((chain.size, chain.size))
    source, target, rate = chain.transitions
    np.add.at(matrix, (source, target), rate)
    return matrix - np.diag(matrix.sum(axis=1))
