#include "analysis/case.h"
