#include "wayfix/map/cell.h"
