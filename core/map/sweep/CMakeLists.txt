# A sweep and its de-skewing, for the map builder and every back end. Plain C++17, for CUDA's sake.
wayfix_add_module(sweep)
