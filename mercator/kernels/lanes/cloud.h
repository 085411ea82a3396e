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

/* For WIDTH nodes of a group, from lane `at`: factors on their squared distances, after which one test at the `top`
   alert serves them all, if their errors fall with this power of the distance. */
INLINE vf levelling(const Group *group, int at, float top, float power) {
    return vexp2(vmin((top - AT(group->alert + at)) * (2 / power), splat(40)));
}

/* A bit for each of WIDTH cells that a group must look into. One member standing for a cell errs by at most the odds
   into it at the nearest point of its box, and by less if it is narrow. The lanes are the cells. */
INLINE unsigned must_open(const CloudTree *cloud, const Group *group, const float *scale, float top,
                          const float *bounds) {
    const int axes = cloud->axes;
    const float *rest = bounds + 2 * axes * FAN;
    vf least = splat(INFINITY);
    for (int at = 0; at < FAN; at += WIDTH) {
        vf squared[WIDTH];
        EACH_LANE(node) squared[node] = group->soft[at + node] * AT(rest + SOFT_COLUMN * FAN);
        for (int axis = 0; axis < axes; axis++) {
            const vf low = AT(bounds + axis * FAN), high = AT(bounds + (axes + axis) * FAN);
            EACH_LANE(node) {
                const vf here = splat(group->place[axis][at + node]), d = here - vmin(vmax(here, low), high);
                squared[node] += d * d;
            }
        }
        EACH_LANE(node) squared[node] *= scale[at + node];
        least = vmin(least, lowest(squared));
    }
    const vf distance = 0.5f * rough_log2(least + 1e-20f);
    const vf faint = cloud->beta * distance + vmax(distance - AT(rest + WIDTH_COLUMN * FAN), splat(0));
    return below(faint, top + AT(rest + MASS_COLUMN * FAN));
}

INLINE void fetch_columns(const float *columns, int count) {
    for (int column = 0; column < count; column++) __builtin_prefetch(columns + column * FAN);
}

/* List the rows and the leaves that a group must look into, level by level. */
STEP void walk_cloud(const CloudTree *cloud, const Group *group, Lists *lists) {
    const int columns = 2 * cloud->axes + CELL_COLUMNS;
    float scale[FAN], top = -INFINITY;
    for (int node = 0; node < FAN; node++) top = group->alert[node] > top ? group->alert[node] : top;
    for (int at = 0; at < FAN; at += WIDTH) AT(scale + at) = levelling(group, at, top, cloud->beta + 1);
    int32_t *visited = lists->visited, first = 0, size = 1;
    visited[0] = cloud->n_rows - 1;
    for (int level = 0; level < cloud->levels; level++) {
        const int32_t last = size;
        for (int32_t i = first; i < last; i++) {
            const float *bounds = cloud->bounds + (int64_t)visited[i] * columns * FAN;
            if (i + 1 < last) fetch_columns(cloud->bounds + (int64_t)visited[i + 1] * columns * FAN, columns);
            lists->opened[i] = 0;
            for (int at = 0; at < FAN; at += WIDTH)
                lists->opened[i] |= must_open(cloud, group, scale, top, bounds + at) << at;
        }
        for (int32_t i = first; i < last; i++)
            for (int at = 0; at < FAN; at += WIDTH)
                size = enqueue(visited, size, cloud->children[visited[i]] + at, lists->opened[i] >> at);
        first = last;
    }
    lists->n_rows = first, lists->n_leaves = size - first;
}

/* The tests by which WIDTH nodes of a group, from lane `at`, thin their candidates. For unit vectors, the softened
   squared chord is 2 - 2 x.y + s s'. Each node's is scaled so that equal values mean equal shares of its tolerance. */
typedef struct {
    float constant[WIDTH], factor[MAX_AXES + 1][WIDTH], alert;
} Sieve;

INLINE void make_sieve(const CloudTree *cloud, const Group *group, int at, Sieve *sieve) {
    const float top = largest(AT(group->alert + at));
    const vf scale = levelling(group, at, top, cloud->beta);
    sieve->alert = top + cloud->fineness;
    AT(sieve->constant) = (2 - ROUNDING) * scale;
    for (int axis = 0; axis < cloud->axes; axis++) AT(sieve->factor[axis]) = -2 * scale * AT(group->place[axis] + at);
    AT(sieve->factor[cloud->axes]) = scale * AT(group->soft + at);
}

/* The least scaled squared chord from any of the sieve's nodes to each of WIDTH candidates, which are the lanes. */
INLINE vf nearness(const Sieve *sieve, const float *tile, int axes) {
    vf squared[WIDTH];
    EACH_LANE(node) squared[node] = splat(sieve->constant[node]);
    for (int axis = 0; axis <= axes; axis++) { /* the last column is the softness */
        const vf column = AT(tile + axis * FAN);
        EACH_LANE(node) squared[node] += sieve->factor[axis][node] * column;
    }
    return lowest(squared);
}

/* The chance to keep each candidate: its highest odds with any of the sieve's nodes, over their tolerance. */
INLINE vf chances(const Sieve *sieve, vf least, vf mass, float beta) {
    const vf power = sieve->alert + mass - 0.5f * beta * rough_log2(vmax(least, splat(1e-20f)));
    return if_below(power, splat(0), rough_exp2(vmax(power, splat(-100))), splat(1));
}

/* Keep each of WIDTH candidates with its chance, unless its bit is set in `barred`. Their draws step by the golden
   ratio from a random start, which is as fair as independent draws, and more even. */
INLINE void keep(Kept *kept, const Group *group, vi nodes, vf weights, vf chance, unsigned barred) {
    const vu bits = (vu)nodes * 0x9e3779b9u + group->start;
    const vf draws = __builtin_convertvector((vi)(bits >> 8), vf) * 0x1p-24f + 0x1p-25f;
    const unsigned mask = below(draws, chance) & ~barred;
    *(vi *)(kept->nodes + kept->n_stored) = nodes;
    AT(kept->weights + kept->n_stored) = weights / chance;
    kept->count = enqueue(kept->places, kept->count, kept->n_stored, mask);
    kept->n_stored += mask ? WIDTH : 0;
}

INLINE const float *node_row(const CloudTree *cloud, int32_t place) {
    return cloud->nodes + (int64_t)place * (cloud->axes + NODE_COLUMNS);
}

/* Candidates come in tiles of two kinds, and a function that takes the kind is compiled once for each. */
INLINE const float *tile_of(const CloudTree *cloud, const Group *group, int64_t index, const TileKind kind) {
    if (kind == MEMBERS) return cloud->members + (index * DRAWS + group->draw) * (cloud->axes + DRAWN_COLUMNS) * FAN;
    return cloud->tiles + index * (cloud->axes + NODE_COLUMNS) * FAN;
}

/* Thin the NODES of the leaves that a group has visited, or the MEMBERS of the cells that it has left closed. Each step
   takes a whole batch, so that its rounds overlap. */
INLINE void thin_tiles(const CloudTree *cloud, const Group *group, const Sieve *sieve, const Lists *lists,
                       const TileKind kind, Kept *kept) {
    enum { VECTORS = FAN / WIDTH, TILES = BATCH / VECTORS };
    const int32_t *list = kind == MEMBERS ? lists->visited : lists->visited + lists->n_rows;
    const int32_t count = kind == MEMBERS ? lists->n_rows : lists->n_leaves;
    const int axes = cloud->axes, columns = axes + (kind == MEMBERS ? DRAWN_COLUMNS : NODE_COLUMNS);
    const float beta = cloud->beta;
    for (int32_t first = 0; first < count; first += TILES) {
        const int size = VECTORS * (count - first < TILES ? count - first : TILES);
        const float *rest[BATCH]; /* the columns after the coordinates */
        vf least[BATCH], chance[BATCH];
        for (int i = 0; i < size; i++) {
            const int32_t item = first + i / VECTORS, lane = i % VECTORS * WIDTH;
            const float *tile = tile_of(cloud, group, list[item], kind) + lane;
            if (!lane && item + AHEAD < count) fetch_columns(tile_of(cloud, group, list[item + AHEAD], kind), columns);
            least[i] = nearness(sieve, tile, axes), rest[i] = tile + axes * FAN;
        }
        for (int i = 0; i < size; i++) {
            vf mass = AT(rest[i] + POWER_COLUMN * FAN);
            if (kind == MEMBERS) mass += rough_log2(AT(rest[i] + WEIGHT_COLUMN * FAN));
            chance[i] = chances(sieve, least[i], mass, beta);
        }
        for (int i = 0; i < size; i++) {
            const int32_t item = first + i / VECTORS, lane = i % VECTORS * WIDTH;
            if (kind == MEMBERS) {
                const vi nodes = __builtin_convertvector(AT(rest[i] + PLACE_COLUMN * FAN), vi);
                keep(kept, group, nodes, AT(rest[i] + WEIGHT_COLUMN * FAN), chance[i], lists->opened[item] >> lane);
            } else {
                const vi nodes = list[item] * FAN + __builtin_convertvector(AT(LANE + lane), vi);
                keep(kept, group, nodes, splat(1), chance[i], 0);
            }
        }
    }
}

/* Thin the candidates for WIDTH nodes of a group, from lane `at`. */
STEP Kept thin_candidates(const CloudTree *cloud, const Group *group, int at, const Lists *lists) {
    Kept kept = lists->kept;
    Sieve sieve;
    make_sieve(cloud, group, at, &sieve);
    thin_tiles(cloud, group, &sieve, lists, NODES, &kept);
    thin_tiles(cloud, group, &sieve, lists, MEMBERS, &kept);
    return kept;
}

/* Steps 1 and 2: list the sources for each WIDTH nodes of a group, in turn. */
TARGET static void NAMED(find_sources)(const CloudTree *cloud, const Group *group, Lists *lists, Sources *sources) {
    int32_t size = 0;
    walk_cloud(cloud, group, lists);
    for (int at = 0; at < FAN; at += WIDTH) {
        const Kept kept = thin_candidates(cloud, group, at, lists);
        for (int32_t i = 0; i < kept.count; i++)
            sources->list[size++] = (Source){kept.nodes[kept.places[i]], kept.weights[kept.places[i]]};
        for (int lane = at; lane < at + WIDTH; lane++) sources->counts[lane] = kept.count;
    }
}

/* From WIDTH nodes of a group, which start at lane `at`, to the node with this row. */
INLINE vf squared_chord(const Group *group, int at, const float *row, int axes) {
    vf chord = {0};
    EACH_AXIS(axis, axes) {
        const vf d = AT(group->place[axis] + at) - row[axis];
        chord += d * d;
    }
    return chord;
}

/* A source's weight for each of those nodes: none for itself. */
INLINE vf weight_of(Source source, const Group *group, int at) {
    return (vf)((vi)splat(source.weight) & (*(const vi *)(group->own + at) != source.node));
}

/* Add the cost, the degree and the curvature from a batch of sources to the totals of WIDTH nodes of a group, as if
   none were linked to them. The lanes are those nodes. Each step takes the whole batch, so that its rounds overlap. */
STEP void sum_exactly(const CloudTree *cloud, const Group *group, int at, const Source *sources, int size,
                      Totals *totals) {
    const int axes = cloud->axes;
    vf squared[BATCH], z[BATCH], small[BATCH], cost = {0}, degree = {0}, curvature = {0};
    for (int i = 0; i < size; i++) {
        const float *row = node_row(cloud, sources[i].node);
        const vf chord = squared_chord(group, at, row, axes);
        squared[i] = vmax(chord * arc_stretch(0.25f * chord), splat(cloud->least));
        z[i] = AT(group->power + at) + row[axes + POWER_COLUMN];
    }
    for (int i = 0; i < size; i++) z[i] -= 0.5f * cloud->beta * vlog2(squared[i]);
    for (int i = 0; i < size; i++) small[i] = vexp2(-vabs(z[i]));
    for (int i = 0; i < size; i++) {
        const vf weight = weight_of(sources[i], group, at), likelier = 1 / (1 + small[i]);
        cost += weight * softplus_from(z[i], small[i]);
        degree += weight * if_below(z[i], splat(0), small[i], splat(1)) * likelier;
        curvature += weight * small[i] * likelier * likelier;
    }
    for (int lane = 0; lane < WIDTH; lane++) {
        totals->cost[at + lane] += LN2 * cost[lane];
        totals->degree[at + lane] += degree[lane];
        totals->curvature[at + lane] += curvature[lane];
    }
}

/* The same for the descent: with softened distances, rougher arithmetic, and forces and stiffness but no cost. */
STEP void sum_forces(const CloudTree *cloud, const Group *group, int at, const Source *sources, int size,
                     Totals *totals) {
    const int axes = cloud->axes;
    const float beta = cloud->beta, least = cloud->least;
    const vf power = AT(group->power + at), soft = AT(group->soft + at);
    const float *rows[BATCH];
    vf squared[BATCH], push[BATCH], against[BATCH]; /* the last is the odds against a link */
    vf degree = {0}, curvature = {0}, stiffness = {0}, force[MAX_AXES] = {0};
    for (int i = 0; i < size; i++) {
        const float *row = rows[i] = node_row(cloud, sources[i].node);
        const vf chord = squared_chord(group, at, row, axes);
        squared[i] = chord * ROUGH_STRETCH(0.25f * chord) + (soft * row[axes + SOFT_COLUMN] + least);
        push[i] = ROUGH_SLOPE(0.25f * chord);
    }
    for (int i = 0; i < size; i++)
        against[i] = quick_exp2(0.5f * beta * quick_log2(squared[i]) - (power + rows[i][axes + POWER_COLUMN]));
    for (int i = 0; i < size; i++) {
        const vf inverse = 1 / (squared[i] * against[i] + squared[i]); /* one division serves p, 1 - p and the force */
        const vf chance = inverse * squared[i], variance = chance * against[i] * chance;
        const vf weight = weight_of(sources[i], group, at), share = weight * inverse;
        degree += weight * chance;
        curvature += weight * variance;
        stiffness += share * (chance * against[i]);
        push[i] *= share;
    }
    for (int i = 0; i < size; i++)
        EACH_AXIS(axis, axes) force[axis] += push[i] * (AT(group->place[axis] + at) - rows[i][axis]);
    EACH_AXIS(axis, axes) AT(totals->force[axis] + at) += beta * force[axis];
    AT(totals->stiffness + at) += beta * beta / (axes - 1) * stiffness;
    for (int lane = 0; lane < WIDTH; lane++) {
        totals->degree[at + lane] += degree[lane];
        totals->curvature[at + lane] += curvature[lane];
    }
}

TARGET static void NAMED(sum_cloud)(const CloudTree *cloud, const Group *group, const Sources *sources, Totals *totals,
                                    int moving) {
    *totals = (Totals){0};
    const Source *list = sources->list;
    for (int at = 0; at < FAN; at += WIDTH) {
        const int32_t count = sources->counts[at];
        for (int32_t first = 0; first < count; first += BATCH) {
            const int size = count - first < BATCH ? count - first : BATCH;
            for (int32_t i = first + size; i < count && i < first + 2 * BATCH; i++)
                __builtin_prefetch(node_row(cloud, list[i].node));
            if (moving) sum_forces(cloud, group, at, list + first, size, totals);
            else sum_exactly(cloud, group, at, list + first, size, totals);
        }
        list += count;
    }
}
