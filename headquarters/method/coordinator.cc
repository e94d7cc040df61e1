#include "headquarters/method/coordinator.h"
