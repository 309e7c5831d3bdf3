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
    pflip: float = 0.5
    projend: float = 0.6
    gam: float = 0.2
    lptoll: float = 0.5
    even: float = 0.3


MAKESPAN = Tuning(wp=1, t0=.6, t1=.2, sweeps=6, gens=60, pcross=.8, tour=2, shrink=.2, radius=.3, margin=.1, alpha=1.2, beta=1, cool=.15, noise=.1, ppair=.4, eta=0, mnoise=.2, pproj=0)
SUM = Tuning(t0=7, t1=.4, cool=.4, sweeps=3, gens=100, reach=50, margin=1, alpha=.1, beta=.5, wp=0, radius=1, pcross=.4, pmode=.4, moves=3, pnoise=.1, pshift=.1, ppair=.4, shrink=.1, mnoise=.3, eta=0)
