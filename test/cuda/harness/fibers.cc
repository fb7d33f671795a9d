// Gives each CUDA thread of a block a fiber, and makes a barrier a yield.

#include <cuda_runtime.h>

#include <algorithm>
#include <boost/context/fiber.hpp>
#include <deque>
#include <numeric>
#include <random>
#include <vector>

namespace wayfix::harness::runtime {
namespace {

using boost::context::fiber;

struct Scheduler {
  const std::function<void()>* kernel = nullptr;
  fiber* way_back = nullptr;
  unsigned finished = 0;
  /// Each runs the kernel over and over, since making a fiber costs far more than resuming one.
  std::deque<fiber> threads;
};

/// Never destroyed: unwinding a fiber's stack would confuse the sanitizers.
Scheduler& TheScheduler() {
  static Scheduler& scheduler = *new Scheduler;
  return scheduler;
}

fiber RunKernels(fiber&& caller) {
  Scheduler& scheduler = TheScheduler();
  while (true) {
    scheduler.way_back = &caller;
    (*scheduler.kernel)();
    ++scheduler.finished;
    __syncthreads();
  }
}

std::vector<unsigned> Shuffled(unsigned count, std::mt19937& random) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), random);
  return order;
}

/// Runs each thread to its next barrier, in rounds. The order flips every round, so that of two
/// threads that race each gets to go first.
bool RunBlock(std::vector<unsigned>& order) {
  Scheduler& scheduler = TheScheduler();
  scheduler.finished = 0;
  while (scheduler.finished == 0) {
    for (const unsigned thread : order) {
      threadIdx = {thread, 0};
      scheduler.threads[thread] = std::move(scheduler.threads[thread]).resume();
    }
    std::reverse(order.begin(), order.end());
  }
  if (scheduler.finished == order.size()) return true;
  // The stranded threads are set aside, and new ones take their place.
  static auto& stranded = *new std::deque<std::deque<fiber>>;
  stranded.emplace_back().swap(scheduler.threads);
  return false;
}

}  // namespace

void __syncthreads() {  // NOLINT(bugprone-reserved-identifier)
  Scheduler& scheduler = TheScheduler();
  fiber* const way_back = scheduler.way_back;
  *way_back = std::move(*way_back).resume();
  scheduler.way_back = way_back;
}

bool RunGrid(dim3 blocks, unsigned threads, uint32_t seed, const std::function<void()>& thread) {
  Scheduler& scheduler = TheScheduler();
  while (scheduler.threads.size() < threads) scheduler.threads.emplace_back(RunKernels);
  scheduler.kernel = &thread;
  gridDim = blocks;
  blockDim = threads;
  std::mt19937 random(seed);
  std::vector<unsigned> order = Shuffled(threads, random);
  for (const unsigned block : Shuffled(blocks.x * blocks.y, random)) {
    blockIdx = {block % blocks.x, block / blocks.x};
    if (!RunBlock(order)) return false;
  }
  return true;
}

}  // namespace wayfix::harness::runtime
