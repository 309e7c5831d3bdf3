"""The paper's method as published, its four rivals, and the single priority rules.

Their main settings were each compared with one or two others at 5,000 schedules, on generated portfolios
that the study does not use and on a few files of j120, MMLIB and MISTA.
"""
