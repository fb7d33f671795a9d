#pragma once

#include "wayfix/sweep/sweep_view.h"
