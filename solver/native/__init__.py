"""HiGHS and toulbar2, which run in a process of their own. Nothing here imports Numba."""
