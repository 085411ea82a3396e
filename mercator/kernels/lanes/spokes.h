/* What a node's own links add to its sums on a sphere. The lanes are the links, whose far ends are gathered. */

/* The derivatives in z of what the weights of WIDTH links add to their cost: by the cuts, and by the trend. See
   weighting/grades.py. Both are zero for a link without a weight. */
INLINE void weight_slopes(const Spokes *spokes, vi links, vf z, vf pair_power, vf *of_cuts, vf *of_trend) {
    vf lower_odds = {0}, inverse_upper_odds = {0}, score = {0}, per_log_odds = {0}, per_strength = {0};
    for (int lane = 0; lane < WIDTH; lane++) {
        const Grade *grade = spokes->table + spokes->grades[links[lane]];
        lower_odds[lane] = grade->lower_odds, inverse_upper_odds[lane] = grade->inverse_upper_odds;
        score[lane] = grade->score, per_log_odds[lane] = grade->per_log_odds, per_strength[lane] = grade->per_strength;
    }
    z = vmin(z, splat(LARGEST_POWER));
    const vf odds = vexp2(z), over_upper = odds * inverse_upper_odds;
    const vf expected = per_log_odds * z + per_strength * (pair_power + spokes->pair_offset);
    *of_cuts = spokes->trust * (odds / (odds + lower_odds) + over_upper / (1 + over_upper) - odds / (odds + 1));
    *of_trend = spokes->trust * per_log_odds * ((float)LN2 * expected - score);
}

/* Correct the totals of the node in one lane of a group, which counted its links as absent. A link takes its log-odds
   off the cost. With `moving`, it adds its pull and stiffness instead. The slope of the cost in the node's strength is
   its expected degree less its real one, so the slope of the weights' cuts is added to `degree`. The trend moves only
   the point. */
TARGET static void NAMED(sum_spokes)(const CloudTree *cloud, const Group *group, int own, const Spokes *spokes,
                                     Totals *totals, int moving) {
    const int axes = cloud->axes, stride = axes + NODE_COLUMNS;
    const float beta = cloud->beta;
    vf force[MAX_AXES], stiffness = {0}, degree = {0};
    for (int axis = 0; axis < axes; axis++) force[axis] = splat(0);
    for (int32_t first = 0; first < spokes->degree; first += WIDTH) {
        const vf last = splat(spokes->degree - 1 - first);
        const vf counts = if_below(last, AT(LANE), splat(0), splat(1)); /* the spare lanes repeat the last link */
        const vi links = first + __builtin_convertvector(vmin(AT(LANE), last), vi);
        vi rows = {0};
        for (int lane = 0; lane < WIDTH; lane++) rows[lane] = spokes->rank[spokes->neighbours[links[lane]]] * stride;
        vf apart[MAX_AXES], chord = {0};
        for (int axis = 0; axis < axes; axis++) {
            apart[axis] = group->place[axis][own] - gather(cloud->nodes + axis, rows);
            chord += apart[axis] * apart[axis];
        }
        const vf x = 0.25f * chord, pair_power = group->power[own] + gather(cloud->nodes + axes + POWER_COLUMN, rows);
        if (!moving) {
            const vf z = pair_power - 0.5f * beta * vlog2(vmax(chord * arc_stretch(x), splat(cloud->least)));
            totals->cost[own] -= LN2 * total(counts * z);
            continue;
        }
        const vf softening = group->soft[own] * gather(cloud->nodes + axes + SOFT_COLUMN, rows);
        const vf squared = chord * ROUGH_STRETCH(x) + (softening + cloud->least);
        vf pull = counts * ROUGH_SLOPE(x) / squared;
        if (spokes->grades) {
            vf of_cuts, of_trend;
            weight_slopes(spokes, links, pair_power - 0.5f * beta * vlog2(squared), pair_power, &of_cuts, &of_trend);
            pull *= 1 - (of_cuts + of_trend);
            degree += counts * of_cuts;
        }
        const vf squared_reach = vexp2(vmin(pair_power * (2 / beta), splat(2)));
        stiffness += counts / (squared + squared_reach);
        for (int axis = 0; axis < axes; axis++) force[axis] += pull * apart[axis];
    }
    if (!moving) return;
    for (int axis = 0; axis < axes; axis++) totals->force[axis][own] -= beta * total(force[axis]);
    totals->stiffness[own] += beta * total(stiffness);
    totals->degree[own] += total(degree);
}
