#pragma once

#include <vector>

#include "tools/report/columns.h"
#include "tools/report/subject.h"

// What changes over a run, thinned to fit a page. Each series has its `columns`, and the `total` of
// rows before thinning. Times are seconds from the run's start.

namespace wayfix::report {

Json EstimateSeries(const Subject& subject);
Json SweepSeries(const Subject& subject);
/// `all_rows` are the subject's RTK epochs or its fixes.
Json GnssSeries(const Subject& subject, const std::vector<eval::MeasurementRow>& all_rows);

}  // namespace wayfix::report
