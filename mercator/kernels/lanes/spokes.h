/* What the links of a group's nodes add to their sums on a sphere. The lanes are the links. A node has too few to fill
   a vector, so those of the whole group are taken in batches. */

/* Links from the nodes of a group. */
typedef struct {
    int size;
    int32_t owner[LINKS_AT_ONCE]; /* the lane of the near end */
    int32_t other[LINKS_AT_ONCE]; /* the far end */
    uint8_t grade[LINKS_AT_ONCE];
} Links;

/* The derivatives in z of what the weights of WIDTH links add to their cost: by the cuts, and by the trend. See
   weighting/grades.py. Both are zero for a link without a weight. */
INLINE void weight_slopes(const Spokes *spokes, const uint8_t *grades, vf z, vf pair_power, vf *of_cuts,
                          vf *of_trend) {
    vf lower_odds = {0}, inverse_upper_odds = {0}, score = {0}, per_log_odds = {0}, per_strength = {0};
    for (int lane = 0; lane < WIDTH; lane++) {
        const Grade *grade = spokes->table + grades[lane];
        lower_odds[lane] = grade->lower_odds, inverse_upper_odds[lane] = grade->inverse_upper_odds;
        score[lane] = grade->score, per_log_odds[lane] = grade->per_log_odds, per_strength[lane] = grade->per_strength;
    }
    z = vmin(z, splat(LARGEST_POWER));
    const vf odds = vexp2(z), over_upper = odds * inverse_upper_odds;
    const vf expected = per_log_odds * z + per_strength * (pair_power + spokes->pair_offset);
    *of_cuts = spokes->trust * (odds / (odds + lower_odds) + over_upper / (1 + over_upper) - odds / (odds + 1));
    *of_trend = spokes->trust * per_log_odds * ((float)LN2 * expected - score);
}

/* Correct the totals, which counted these links as absent. A link takes its log-odds off the cost. With `moving`, it
   adds its pull and stiffness instead. The slope of the cost in a node's strength is its expected degree less its real
   one, so the slope of the weights' cuts is added to `degree`. The trend moves only the point. */
STEP void add_spokes(const CloudTree *cloud, const Group *group, const Spokes *spokes, Links *links, Totals *totals,
                     int moving) {
    const int axes = cloud->axes, size = links->size;
    const float beta = cloud->beta;
    const float *rows[LINKS_AT_ONCE];
    float apart[MAX_AXES][LINKS_AT_ONCE], softening[LINKS_AT_ONCE], pair_power[LINKS_AT_ONCE];
    float pull[LINKS_AT_ONCE], stiffness[LINKS_AT_ONCE], of_cuts[LINKS_AT_ONCE], log_odds[LINKS_AT_ONCE];
    int filled = size;
    for (; filled % WIDTH; filled++) /* the spare lanes repeat the first link */
        links->owner[filled] = links->owner[0], links->other[filled] = links->other[0], links->grade[filled] = 0;
    for (int i = 0; i < filled; i++) {
        rows[i] = node_row(cloud, spokes->rank[links->other[i]]);
        __builtin_prefetch(rows[i]);
    }
    for (int i = 0; i < filled; i++) {
        const int owner = links->owner[i];
        EACH_AXIS(axis, axes) apart[axis][i] = group->place[axis][owner] - rows[i][axis];
        softening[i] = group->soft[owner] * rows[i][axes + SOFT_COLUMN];
        pair_power[i] = group->power[owner] + rows[i][axes + POWER_COLUMN];
    }
    for (int at = 0; at < filled; at += WIDTH) {
        vf chord = {0};
        for (int axis = 0; axis < axes; axis++) chord += AT(apart[axis] + at) * AT(apart[axis] + at);
        const vf x = 0.25f * chord, power = AT(pair_power + at);
        if (!moving) {
            AT(log_odds + at) = power - 0.5f * beta * vlog2(vmax(chord * arc_stretch(x), splat(cloud->least)));
            continue;
        }
        const vf squared = chord * ROUGH_STRETCH(x) + (AT(softening + at) + cloud->least);
        const vf squared_reach = vexp2(vmin(power * (2 / beta), splat(2)));
        vf cuts = {0}, trend = {0};
        if (spokes->grades)
            weight_slopes(spokes, links->grade + at, power - 0.5f * beta * vlog2(squared), power, &cuts, &trend);
        AT(pull + at) = beta * ROUGH_SLOPE(x) / squared * (1 - (cuts + trend));
        AT(stiffness + at) = beta / (squared + squared_reach);
        AT(of_cuts + at) = cuts;
    }
    for (int i = 0; i < size; i++) {
        const int owner = links->owner[i];
        if (moving) {
            EACH_AXIS(axis, axes) totals->force[axis][owner] -= pull[i] * apart[axis][i];
            totals->stiffness[owner] += stiffness[i];
            totals->degree[owner] += of_cuts[i];
        } else {
            totals->cost[owner] -= LN2 * log_odds[i];
        }
    }
    links->size = 0;
}

TARGET static void NAMED(sum_spokes)(const CloudTree *cloud, const Group *group, const Spokes *spokes, Totals *totals,
                                     int moving) {
    Links links;
    links.size = 0;
    for (int owner = 0; owner < FAN; owner++) {
        for (int64_t link = spokes->first[owner]; link < spokes->last[owner]; link++) {
            links.owner[links.size] = owner;
            links.other[links.size] = spokes->neighbours[link];
            links.grade[links.size] = spokes->grades ? spokes->grades[link] : 0;
            if (++links.size == LINKS_AT_ONCE) add_spokes(cloud, group, spokes, &links, totals, moving);
        }
    }
    add_spokes(cloud, group, spokes, &links, totals, moving);
}
