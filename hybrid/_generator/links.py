"""A random network of a given complexity, in which no link follows from the others."""

from __future__ import annotations

from random import Random

ENDS = 3  # activities that start a project, and that end it, as in PSPLIB
DEGREE = 3  # the usual limit on an activity's predecessors and successors; raised where it has to be
PARTNERS_TRIED = 30
RETRY_WORK = 3000  # activities built in further attempts: only small networks miss their target


class Graph:
    """Links go from lower numbers to higher ones. Sets of activities are bits."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.predecessors: list[list[int]] = [[] for _ in range(size)]
        self.successors = [0] * size
        self.reach = [1 << activity for activity in range(size)]
        self.arcs = 2 * size  # as ProGen counts them: with those from the dummy start and to the dummy end

    @property
    def complexity(self) -> float:
        return self.arcs / (self.size + 2)

    def cost(self, first: int, second: int) -> int:
        """What a link adds to `arcs`: it may replace one to or from a dummy."""
        return 1 - (not self.successors[first]) - (not self.predecessors[second])

    def link(self, first: int, second: int) -> None:
        self.arcs += self.cost(first, second)
        self.predecessors[second].append(first)
        self.successors[first] |= 1 << second
        for ancestor in self._ancestors(first):
            self.reach[ancestor] |= self.reach[second]

    def link_onward(self, first: int, candidates: list[int]) -> bool:
        """Link to the first candidate that leaves every link necessary."""
        bypassed = 0
        for ancestor in self._ancestors(first):
            bypassed |= self.successors[ancestor]
        for second in candidates:
            if not self.reach[first] >> second & 1 and not self.reach[second] & bypassed:
                self.link(first, second)
                return True
        return False

    def _ancestors(self, activity: int) -> set[int]:
        found, waiting = {activity}, [activity]
        while waiting:
            fresh = [other for other in self.predecessors[waiting.pop()] if other not in found]
            found.update(fresh)
            waiting += fresh
        return found


def random_graph(size: int, complexity: float, random: Random) -> Graph:
    """The nearest to `complexity` that was found: a few activities cannot hold many links."""
    target = round(complexity * (size + 2))
    best = _attempt(size, target, random)
    for _ in range(min(200, RETRY_WORK // size)):
        if best.arcs == target:
            break
        best = min(best, _attempt(size, target, random), key=lambda graph: abs(graph.arcs - target))
    return best


def _attempt(size: int, target: int, random: Random) -> Graph:
    graph = Graph(size)
    ends = max(1, min(ENDS, size // 2, target - size))
    inner = range(size - ends)
    _give_predecessors(graph, ends, target - size - ends, random)

    def extend(first: int, degree: int) -> bool:
        later = range(max(ends, first + 1), size)
        tried = random.sample(later, min(PARTNERS_TRIED, len(later)))
        return graph.link_onward(first, [other for other in tried if len(graph.predecessors[other]) < degree])

    for activity in inner:
        if not graph.successors[activity]:
            extend(activity, DEGREE)
    degree = DEGREE
    while graph.arcs < target:
        before = graph.arcs
        for activity in random.sample(inner, len(inner)):
            if graph.arcs < target and graph.successors[activity].bit_count() < degree:
                extend(activity, degree)
        if graph.arcs == before:
            degree += 1
            if degree > DEGREE + 2 * target / size:
                break
    return graph


def _give_predecessors(graph: Graph, ends: int, forks: int, random: Random) -> None:
    """Grow a forest. Each fork costs one arc, so once they are spent only chains grow."""
    free = list(range(ends))
    for activity in range(ends, graph.size):
        if forks <= 0:
            free = [other for other in free if not graph.successors[other]]
        place = random.randrange(len(free))
        first = free[place]
        forks -= bool(graph.successors[first])
        graph.link(first, activity)
        if graph.successors[first].bit_count() == DEGREE:
            del free[place]
        if activity < graph.size - ends:
            free.append(activity)
