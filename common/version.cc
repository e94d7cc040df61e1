#include "common/version.h"

namespace fabplan {

const char* Version() { return FABPLAN_VERSION; }

}  // namespace fabplan
