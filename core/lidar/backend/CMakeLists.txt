# The back-end interface, and the equations that back ends share. C++17, for CUDA's sake.
wayfix_add_module(backend SOURCES backend.cc host_backend.cc map_window.cc reference_backend.cc PUBLIC wayfix::sweep)
