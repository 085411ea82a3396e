/* One copy of every loop, for the instruction set that WIDTH, TARGET, NAMED and LABEL describe. */
#include "maths.h"
#include "far_field.h"
#include "links.h"
#include "arrangement.h"
#include "gaps.h"
#include "cloud.h"
#include "spokes.h"

static const Loops NAMED(loops) = {
    LABEL, NAMED(summarise), NAMED(survey), NAMED(link_costs), NAMED(stop_costs), NAMED(shift_cost), NAMED(mean_gap),
    NAMED(find_sources), NAMED(sum_cloud), NAMED(sum_spokes),
};

#undef WIDTH
#undef TARGET
#undef NAMED
#undef LABEL
