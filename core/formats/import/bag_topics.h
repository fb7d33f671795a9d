#pragma once

#include <array>

#include "core/formats/import/source.h"
#include "core/formats/ros/bag.h"

namespace wayfix::importer {

/// The topic that plays each Role, or null.
using ChosenTopics = std::array<const ros::Topic*, kRoles>;

/// Takes the topics that the options name, and else the only one of each type. Throws an Error that
/// lists them where there is a choice. Poses are taken only if the options say where they are.
ChosenTopics ChooseTopics(const ros::Bag& bag, const BagSource& source, Remarks& remarks);

}  // namespace wayfix::importer
