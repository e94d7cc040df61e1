// Every party's tables, for someone who holds them all.
#pragma once

#include "agents/manufacturing/data.h"
#include "agents/product/data.h"
#include "common/firm.h"
#include "headquarters/options.h"

namespace fabplan {

struct Case {
  Firm firm;
  Options options;
  ManufacturingData manufacturing;
  ProductData product;
};

}  // namespace fabplan
