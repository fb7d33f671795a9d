#pragma once

#include "tools/check/alignment.h"

namespace wayfix::check {

/// Finds an offset that is known to some tenths of a second to some thousandths, with its standard
/// deviation. It leaves `alignment` alone if the motion does not allow that.
void RefineAlignment(const Witness& witness, const Witness& base, Alignment& alignment);

}  // namespace wayfix::check
