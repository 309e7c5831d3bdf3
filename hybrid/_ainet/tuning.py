from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    t0: float = 0.6
    t1: float = 0.1
    cool: float = 0.3
    reach: float = 20
    pmode: float = 0.6
    ppair: float = 0.2
    pshift: float = 0.3
    margin: float = 0.5
    moves: float = 2
    alpha: float = 1
    beta: float = 0.7
    wp: float = 0.5
    eta: float = 2
    r0: float = 1
    tstep: float = 1.05
    tfloor: float = 0.002
    reserve: float = 0.5
    just: float = 1
    sweeps: float = 10
    gens: float = 100
    nmax: float = 100
    shrink: float = 0.3
    radius: float = 0.5
    pcross: float = 0.6
    prule: float = 0.1
    pproj: float = 0.2
    fresh: float = 0.03
    aging: float = 1
    noise: float = 0.15
    mnoise: float = 0.5
    rpow: float = 1
    tour: float = 1
    stretch: float = 0.2
    local: float = 1
    peak: float = 0
    pnoise: float = 0.2
    projend: float = 0.6


MAKESPAN = Tuning(sweeps=3, gens=40)
SUM = Tuning(t0=4, t1=0.5, cool=0.5, reach=30, margin=3, alpha=0.3, beta=0.7, wp=0, radius=1, pcross=0.1)
