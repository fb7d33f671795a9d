#pragma once

#include <atomic>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "core/fusion/localizer.h"
#include "core/runtime/backlog.h"
#include "core/runtime/doorbell.h"
#include "core/runtime/filter_one.h"
#include "core/runtime/guarded_matcher.h"
#include "core/runtime/recorder.h"

namespace wayfix::live {

/// The paper's two filters on two threads.
///
/// Filter 2 is a whole Localizer, with its matcher and RTK. On a thread of its own it takes the
/// frames in the order of their arrival, as late as need be. Whenever it has caught up, and before
/// each sweep, it runs a copy of its state forward to the newest IMU sample and hands that over.
///
/// Filter 1 runs on the caller's thread, which must be one at a time. It only ever tries the lock
/// between the two, and carries on with the state that it has if the lock is taken.
class Pipeline {
 public:
  using Publish = std::function<void(const v1::Estimate&)>;

  /// Filter 2's thread has `localizer` and `faults` to itself until the destructor returns.
  /// `recorder` may be null.
  Pipeline(Localizer& localizer, const MapFaults& faults, Recorder* recorder,
           const BacklogLimits& limits = {});
  /// Waits for the frame that filter 2 is working on, and abandons the others.
  ~Pipeline();

  /// Takes one message from outside, which may be anything.
  void Take(SharedBytes message, const Publish& publish);

  /// Passes frames on and takes any new state over. Call it while no message comes. Like Take(), it
  /// throws what has ended filter 2, which no frame should be able to do.
  void Exchange();

  /// Fills in the counts, and the state of the map and the recording.
  void Describe(v1::Health& health) const;

  /// For filter 2's thread, while its matcher searches the map: fuses the frames that wait, but for
  /// the sweeps, in a fork of the localizer, and hands that state over.
  void WorkAhead();

 private:
  struct Handover {
    /// The last frame that filter 2 had taken. The predictor has also had each later IMU sample
    /// that had reached the backlog.
    uint64_t after_frame = 0;
    Predictor predictor;
    LocalizerCounts counts;
    MapFaults faults;
    /// What Describe() says of the rig.
    std::shared_ptr<const v1::Health> rig;
    /// Unless 0, the state is of a fork that had come this far.
    uint64_t ahead_to_frame = 0;
  };

  /// Exchange(), but it leaves filter 2 asleep. Returns whether it got the lock.
  bool TryExchange();
  void Adopt(Handover& handover);

  // Filter 2's thread.
  void RunFilterTwo();
  std::optional<Packet> NextOrHandOver();
  void Fuse(const Packet& packet);
  void HandOver(const Localizer& localizer, uint64_t ahead_to_frame);
  void ReviewRig();

  // The caller's.
  FilterOne filter_one_;
  Recorder* recorder_;
  std::vector<Packet> outbox_;
  size_t unannounced_frames_ = 0;
  bool awaits_sample_ = false;
  uint64_t frames_ = 0;
  uint64_t imu_samples_ = 0;
  uint64_t estimates_ = 0;
  uint64_t garbage_ = 0;
  Backlog::Losses losses_;
  uint64_t adopted_after_frame_ = 0;
  LocalizerCounts adopted_counts_;
  MapFaults adopted_faults_;
  std::shared_ptr<const v1::Health> adopted_rig_;

  // Shared.
  std::mutex mutex_;
  Backlog backlog_;
  std::unique_ptr<Handover> handover_;
  std::exception_ptr failure_;
  Doorbell doorbell_;
  std::atomic<bool> stopping_ = false;

  // Filter 2's.
  Localizer& localizer_;
  const MapFaults& faults_;
  uint64_t fused_frame_ = 0;
  /// The frame that it is working on, and any fork that runs ahead meanwhile.
  const v1::Frame* fusing_ = nullptr;
  std::optional<Localizer> fork_;
  uint64_t forked_to_frame_ = 0;
  std::shared_ptr<const v1::Health> rig_;
  uint64_t rig_frame_ = 0;
  size_t frames_since_handover_ = 0;
  uint64_t sweeps_pushed_at_pop_ = 0;
  int follow_ups_ = 0;

  std::thread thread_;
};

}  // namespace wayfix::live
