#pragma once

#include <array>

#include "core/formats/import/source.h"
#include "core/formats/ros/bag.h"
#include "core/geo/rig.h"

namespace wayfix::importer {

/// A place for one topic: that of each Role, and after those one for each further LiDAR.
using Slot = size_t;
constexpr Slot kSlots = kRoles + kMaxLidars - 1;

constexpr Role RoleOf(Slot slot) { return slot < kRoles ? static_cast<Role>(slot) : kLidar; }
constexpr Slot SlotOfLidar(size_t lidar) { return lidar == 0 ? Slot{kLidar} : kRoles + lidar - 1; }

/// The topic in each Slot, or null.
using ChosenTopics = std::array<const ros::Topic*, kSlots>;

size_t CountLidars(const ChosenTopics& chosen);

/// Takes the topics that the options name, and else the only one of each type. Throws an Error that
/// lists them where there is a choice. Poses are taken only if the options say where they are,
/// and wheel speeds only if their topic is named.
ChosenTopics ChooseTopics(const ros::Bag& bag, const BagSource& source, Remarks& remarks);

}  // namespace wayfix::importer
