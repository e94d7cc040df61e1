#include "agents/bidding/bidder.h"
