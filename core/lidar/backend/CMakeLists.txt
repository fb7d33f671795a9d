# The back-end interface, and the equations that back ends share. C++17, for CUDA's sake.
wayfix_add_module(backend PUBLIC wayfix_sweep)
