# Compiles the CUDA back end's own source for the CPU, against the stand-ins in cuda/. This checks
# its logic and nothing else: it is no back end, and is never timed.
find_package(Boost REQUIRED CONFIG COMPONENTS context)

wayfix_add_module(harness SOURCES backend.cc fibers.cc runtime.cc
                  PUBLIC wayfix_backend PRIVATE Boost::context)
target_include_directories(wayfix_harness PUBLIC cuda)
target_compile_options(wayfix_harness PRIVATE -Wno-unknown-pragmas)

wayfix_add_test(harness LINK wayfix_harness)
