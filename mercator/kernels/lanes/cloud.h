/* The far-field sum on a sphere, for one group of FAN near nodes. It has three steps, each dearer for a term and with
   fewer terms than the last:

   1. The group walks the tree. That leaves it with the nodes of the near leaves, and one member of each other cell.
   2. These candidates are thinned at random, by their distances. In many dimensions most of a near leaf is far away.
   3. The model's terms are summed over the rest, each weighted by the inverse of its chance to be there. */

/* ROUGH_STRETCH within 1e-6: (asin(h) / h)**2 for x = h**2, by a series about whichever end is nearer. */
INLINE vf arc_stretch(vf x) {
    const vf y = vmax(vmin(x, 1 - x), splat(0));
    const vf y2 = y * y, high = (0.0430400732f + 0.0432059921f * y) + (0.0773529093f * y - 0.0214248452f) * y2;
    const vf series = 1 + y * ((0.166666172f + 0.0750708651f * y) + high * y2);
    const vf far = 1.57079633f - vsqrt(y) * series;
    return if_below(x, splat(0.5f), series * series, far * far / vmax(x, splat(0.5f)));
}

/* Whether a group must look into a cell. One member standing for the cell errs by at most the odds into it at the
   nearest point of its box, and by less if it is narrow. The lanes are the nodes of the group. */
INLINE int must_open(const CloudTree *cloud, const Group *group, int32_t index) {
    const int axes = cloud->axes;
    const Cell *cell = cloud->cells + index;
    const float *box = cloud->boxes + (int64_t)index * 2 * axes;
    vf squared[FAN / WIDTH];
    for (int part = 0; part < FAN / WIDTH; part++) squared[part] = 1e-20f + AT(group->soft + part * WIDTH) * cell->soft;
    EACH_AXIS(axis, axes) {
        for (int part = 0; part < FAN / WIDTH; part++) {
            const vf here = AT(group->place[axis] + part * WIDTH);
            const vf d = here - vmin(vmax(here, splat(box[axis])), splat(box[axes + axis]));
            squared[part] += d * d;
        }
    }
    unsigned loud = 0;
    for (int part = 0; part < FAN / WIDTH; part++) {
        const vf distance = 0.5f * rough_log2(squared[part]);
        const vf faint = cloud->beta * distance + vmax(distance - cell->width, splat(0));
        loud |= below(faint, AT(group->alert + part * WIDTH) + cell->mass);
    }
    return loud != 0;
}

/* List the leaves that a group must look into, and a member of each other cell, drawn beforehand to stand for it.
   A whole level is tested before any of it is listed, so that no test waits for the one before. In between, the
   lowest bit of a cell's entry in the queue holds the result. */
STEP void walk_cloud(const CloudTree *cloud, const Group *group, Lists *lists) {
    int32_t *queue = lists->queue, size = 1, n_leaves = 0, n_drawn = 0;
    queue[0] = 0;
    for (int32_t first = 0, last = 1; first < last; first = last, last = size) {
        for (int32_t i = first; i < last; i++) queue[i] = 2 * queue[i] + must_open(cloud, group, queue[i]);
        for (int32_t i = first; i < last; i++) { /* without a branch, which no predictor could learn */
            const Cell *cell = cloud->cells + (queue[i] >> 1);
            const int open = queue[i] & 1, split = cell->children != 0;
            queue[size] = cell->children, queue[size + 1] = cell->children + 1;
            lists->leaves[n_leaves] = cell->first;
            lists->drawn[n_drawn] = cell->drawn[group->draw];
            size += 2 * (open & split), n_leaves += open & !split, n_drawn += !open;
        }
    }
    lists->n_leaves = n_leaves, lists->n_drawn = n_drawn;
}

/* The tests by which WIDTH nodes of a group, from lane `at`, thin their candidates. For unit vectors, the softened
   squared chord is 2 - 2 x.y + s s'. Each node's is scaled so that equal values mean equal shares of its tolerance. */
typedef struct {
    float constant[WIDTH], factor[MAX_AXES + 1][WIDTH], alert;
} Sieve;

INLINE void make_sieve(const CloudTree *cloud, const Group *group, int at, Sieve *sieve) {
    sieve->alert = largest(AT(group->alert + at)) + cloud->fineness;
    const vf below_top = largest(AT(group->alert + at)) - AT(group->alert + at);
    const vf scale = vexp2(vmin(below_top * (2 / cloud->beta), splat(40)));
    AT(sieve->constant) = (2 - ROUNDING) * scale;
    for (int axis = 0; axis < cloud->axes; axis++) AT(sieve->factor[axis]) = -2 * scale * AT(group->place[axis] + at);
    AT(sieve->factor[cloud->axes]) = scale * AT(group->soft + at);
}

/* The chance to keep each of WIDTH candidates: its highest odds with any of the sieve's nodes, over their tolerance.
   Here the lanes are the candidates, whose coordinates and softness are in `columns`, each FAN long. */
INLINE vf chances(const CloudTree *cloud, const Sieve *sieve, const float *columns, vf mass) {
    vf squared[WIDTH];
#pragma GCC unroll 16
    for (int node = 0; node < WIDTH; node++) squared[node] = splat(sieve->constant[node]);
    for (int axis = 0; axis <= cloud->axes; axis++) {
        const vf column = AT(columns + axis * FAN);
#pragma GCC unroll 16
        for (int node = 0; node < WIDTH; node++) squared[node] += sieve->factor[axis][node] * column;
    }
    vf least = squared[0];
#pragma GCC unroll 16
    for (int node = 1; node < WIDTH; node++) least = vmin(least, squared[node]);
    const vf power = sieve->alert + mass - 0.5f * cloud->beta * rough_log2(vmax(least, splat(1e-20f)));
    return if_below(power, splat(0), rough_exp2(vmax(power, splat(-100))), splat(1));
}

/* Keep each of WIDTH candidates with its chance. Their draws step by the golden ratio from a random start, which is
   as fair as independent draws, and more even. */
INLINE void keep(Kept *kept, const Group *group, vi nodes, vf weights, vf chance) {
    const vu bits = (vu)nodes * 0x9e3779b9u + group->start;
    const vf draws = __builtin_convertvector((vi)(bits >> 8), vf) * 0x1p-24f + 0x1p-25f;
    const unsigned mask = below(draws, chance);
    *(vi *)(kept->nodes + kept->n_stored) = nodes;
    AT(kept->weights + kept->n_stored) = weights / chance;
    kept->count = enqueue(kept->places, kept->count, kept->n_stored, mask);
    kept->n_stored += mask ? WIDTH : 0;
}

/* Thin the candidates for WIDTH nodes of a group, from lane `at`. */
STEP Kept thin_candidates(const CloudTree *cloud, const Group *group, int at, const Lists *lists) {
    const int axes = cloud->axes, stride = axes + NODE_COLUMNS;
    const vi lanes = __builtin_convertvector(AT(LANE), vi);
    Kept kept = lists->kept;
    Sieve sieve;
    make_sieve(cloud, group, at, &sieve);
    for (int32_t leaf = 0; leaf < lists->n_leaves; leaf++) {
        const int32_t first = lists->leaves[leaf];
        const float *tile = cloud->tiles + (int64_t)first * stride;
        if (leaf + AHEAD < lists->n_leaves) {
            const float *later = cloud->tiles + (int64_t)lists->leaves[leaf + AHEAD] * stride;
            for (int column = 0; column < stride; column++) __builtin_prefetch(later + column * FAN);
        }
        const float *powers = tile + (axes + POWER_COLUMN) * FAN;
        vf chance[FAN / WIDTH];
        for (int part = 0; part < FAN / WIDTH; part++)
            chance[part] = chances(cloud, &sieve, tile + part * WIDTH, AT(powers + part * WIDTH));
        for (int part = 0; part < FAN / WIDTH; part++)
            keep(&kept, group, lanes + first + part * WIDTH, splat(1), chance[part]);
    }
    for (int32_t first = 0; first < lists->n_drawn; first += FAN) {
        const float *tile = lists->drawn_tiles + (int64_t)first * (axes + DRAWN_COLUMNS);
        for (int lane = 0; lane < FAN && first + lane < lists->n_drawn; lane += WIDTH) {
            const float *rest = tile + axes * FAN + lane;
            const vf weights = AT(rest + WEIGHT_COLUMN * FAN), power = AT(rest + POWER_COLUMN * FAN);
            const vf chance = chances(cloud, &sieve, tile + lane, power + rough_log2(weights));
            keep(&kept, group, *(vi *)(rest + PLACE_COLUMN * FAN), weights, chance);
        }
    }
    return kept;
}

/* Lay the drawn members out like the tiles of the tree, with two more columns: their weights, and their places. */
STEP void tile_drawn(const CloudTree *cloud, Lists *lists) {
    const int axes = cloud->axes, stride = axes + NODE_COLUMNS;
    const int32_t n_lanes = (lists->n_drawn + FAN - 1) / FAN * FAN;
    for (int32_t i = 0; i < n_lanes; i++) {
        const int spare = i >= lists->n_drawn; /* it only fills the last tile */
        const Source source = lists->drawn[spare ? 0 : i];
        const float *row = cloud->nodes + (int64_t)source.node * stride;
        float *lane = lists->drawn_tiles + (int64_t)(i & -FAN) * (axes + DRAWN_COLUMNS) + (i & (FAN - 1));
        for (int column = 0; column < stride; column++) lane[column * FAN] = row[column];
        if (spare) lane[(axes + POWER_COLUMN) * FAN] = ABSENT;
        lane[(axes + WEIGHT_COLUMN) * FAN] = source.weight;
        __builtin_memcpy(lane + (axes + PLACE_COLUMN) * FAN, &source.node, sizeof source.node);
    }
}

/* Steps 1 and 2: list the sources for each WIDTH nodes of a group, in turn. */
TARGET static void NAMED(find_sources)(const CloudTree *cloud, const Group *group, Lists *lists, Sources *sources) {
    int32_t size = 0;
    walk_cloud(cloud, group, lists);
    tile_drawn(cloud, lists);
    for (int at = 0; at < FAN; at += WIDTH) {
        const Kept kept = thin_candidates(cloud, group, at, lists);
        for (int32_t i = 0; i < kept.count; i++)
            sources->list[size++] = (Source){kept.nodes[kept.places[i]], kept.weights[kept.places[i]]};
        for (int lane = at; lane < at + WIDTH; lane++) sources->counts[lane] = kept.count;
    }
}

/* Sum over the sources of WIDTH nodes of a group, which are the lanes, as if none were linked to them. With
   `moving`, distances are softened and the sums include forces; without, they are exact and include the cost. A step
   takes a whole batch, so that rounds overlap. */
INLINE void sum_sources(const CloudTree *cloud, const Group *group, int at, const Source *sources, int32_t count,
                        Totals *totals, const int moving) {
    const int axes = cloud->axes, stride = axes + NODE_COLUMNS;
    const float beta = cloud->beta;
    const vf power = AT(group->power + at), soft = AT(group->soft + at), own = AT(group->own + at);
    for (int32_t first = 0; first < count; first += BATCH) {
        const int size = count - first < BATCH ? count - first : BATCH;
        const float *rows[BATCH];
        vf squared[BATCH], pull[BATCH], z[BATCH], small[BATCH], cost = {0}, degree = {0}, curvature = {0};
        vf stiffness = {0};
        for (int i = 0; i < size; i++) {
            const float *row = rows[i] = cloud->nodes + (int64_t)sources[first + i].node * stride;
            vf chord = {0};
            EACH_AXIS(axis, axes) {
                const vf d = AT(group->place[axis] + at) - row[axis];
                chord += d * d;
            }
            const vf x = 0.25f * chord;
            if (moving) {
                squared[i] = chord * ROUGH_STRETCH(x) + (soft * row[axes + SOFT_COLUMN] + cloud->least);
                pull[i] = ROUGH_SLOPE(x);
            } else {
                squared[i] = vmax(chord * arc_stretch(x), splat(cloud->least));
            }
        }
        for (int i = 0; i < size; i++)
            z[i] = (power + rows[i][axes + POWER_COLUMN]) - 0.5f * beta * vlog2(squared[i]);
        for (int i = 0; i < size; i++) small[i] = vexp2(-vabs(z[i]));
        for (int i = 0; i < size; i++) {
            const Source source = sources[first + i];
            const vf weight = source.weight * vmin(vabs(own - (float)source.node), splat(1));
            vf scale = splat(1); /* one division serves the probability and the force */
            if (moving) scale = squared[i];
            const vf inverse = 1 / ((1 + small[i]) * scale), likelier = inverse * scale;
            const vf share = weight * if_below(z[i], splat(0), small[i], splat(1));
            const vf unlikelier = weight * small[i] * likelier;
            degree += share * likelier;
            curvature += unlikelier * likelier;
            if (moving) stiffness += unlikelier * inverse, pull[i] *= share * inverse;
            else cost += weight * softplus_from(z[i], small[i]);
        }
        if (moving) {
            vf force[MAX_AXES] = {0};
            for (int i = 0; i < size; i++)
                EACH_AXIS(axis, axes) force[axis] += pull[i] * (AT(group->place[axis] + at) - rows[i][axis]);
            EACH_AXIS(axis, axes) AT(totals->force[axis] + at) += beta * force[axis];
        }
        AT(totals->stiffness + at) += beta * beta / (axes - 1) * stiffness;
        for (int lane = 0; lane < WIDTH; lane++) {
            totals->cost[at + lane] += LN2 * cost[lane];
            totals->degree[at + lane] += degree[lane];
            totals->curvature[at + lane] += curvature[lane];
        }
    }
}

TARGET static void NAMED(sum_cloud)(const CloudTree *cloud, const Group *group, const Sources *sources, Totals *totals,
                                    int moving) {
    *totals = (Totals){0};
    const Source *list = sources->list;
    for (int at = 0; at < FAN; at += WIDTH) {
        const int32_t count = sources->counts[at];
        if (moving) sum_sources(cloud, group, at, list, count, totals, 1);
        else sum_sources(cloud, group, at, list, count, totals, 0);
        list += count;
    }
}
