"""Request in, result out. `solver.solve` is the way in; importing it loads Numba."""
