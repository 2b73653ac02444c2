"""The life-cycle equations, shared by the fit, the simulator and the projection."""
