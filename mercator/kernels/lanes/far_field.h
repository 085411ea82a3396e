/* The far-field sum: building the tree, and summing over it from one position. */

/* Turn one row into a cell of the level above, whose origin must be set. */
TARGET static void NAMED(summarise)(const Tree *tree, int level, int32_t index) {
    const Row *row = tree->rows[level] + index;
    const float *peaks = level ? row->peak : row->power;
    vf high = splat(ABSENT), mass = {0}, square = {0}, cube = {0}, moment = {0};
    float masses[FAN];
    for (int at = 0; at < FAN; at += WIDTH) high = vmax(high, AT(peaks + at));
    const float peak = largest(high); /* the sums are relative to it, so no beta overflows them */
    for (int at = 0; at < FAN; at += WIDTH) {
        vf a = vexp2(AT(row->power + at) - peak), m = a * AT(row->count + at);
        AT(masses + at) = m;
        mass += m;
        square += m * a;
        if (level) cube += vexp2(AT(row->cube + at) - 3 * peak);
        else cube += m * a * a;
        moment += m * AT(row->offset + at);
    }
    Row *parent = tree->rows[level + 1] + (index >> FAN_BITS);
    const int cell = index & (FAN - 1);
    if (total(mass) == 0) {
        empty_cell(parent, cell);
        return;
    }
    const float sum = total(mass), mean = total(square) / sum, centre = total(moment) / sum;
    vf scatter = {0}, farthest = {0};
    for (int at = 0; at < FAN; at += WIDTH) {
        vf away = vabs(AT(row->offset + at) - centre);
        scatter += AT(masses + at) * away * away;
        if (level) scatter += AT(masses + at) * AT(row->variance + at);
        if (level) away += AT(row->extent + at);
        farthest = vmax(farthest, if_below(splat(0), AT(row->count + at), away, splat(0)));
    }
    const float variance = total(scatter) / sum, extent = largest(farthest);
    const float offset = tree->origins[level][index] - tree->origins[level + 1][index >> FAN_BITS] + centre;
    const float widening = (tree->beta + 1) * variance, rest = sum - 1;
    const vf logs = vlog2((vf){mean, total(cube), rest > 1e-6f ? rest : 1e-6f, 1});
    /* The error is below the sum of the cubed odds, and below the odds of all but the strongest. */
    const float by_cubes = (logs[1] - tree->tolerance) / 3, by_rest = logs[2] - tree->tolerance;
    parent->offset[cell] = offset;
    parent->power[cell] = peak + logs[0];
    parent->count[cell] = sum / mean;
    parent->spread[cell] = widening < extent * extent ? widening : extent * extent;
    parent->extent[cell] = extent + 1e-4f * fabsf(offset) + 1e-4f; /* nearer, float32 is too coarse */
    parent->loud[cell] = peak + (by_cubes < by_rest ? by_cubes : by_rest);
    parent->variance[cell] = variance;
    parent->peak[cell] = peak;
    parent->cube[cell] = 3 * peak + logs[1];
}

/* Pair terms that wait to be summed: `count` nodes each, at a signed separation whose square is `squared`. */
typedef struct { vf separation[BATCH], squared[BATCH], power[BATCH], count[BATCH]; } Terms;

/* Add the model's pair terms. One loop would be a chain too long for the processor to overlap its rounds. */
INLINE void add_terms(Terms *terms, int size, float beta, Sums *sums) {
    vf *z = terms->power, small[BATCH], cost = {0}, degree = {0}, curvature = {0}, slope = {0};
    for (int i = 0; i < size; i++) z[i] -= 0.5f * beta * vlog2(terms->squared[i]);
    for (int i = 0; i < size; i++) small[i] = vexp2(-vabs(z[i]));
    for (int i = 0; i < size; i++) {
        const vf count = terms->count[i], squared = terms->squared[i];
        const vf inverse = 1 / ((1 + small[i]) * squared), likelier = inverse * squared;
        const vf share = count * if_below(z[i], splat(0), small[i], splat(1));
        cost += count * softplus_from(z[i], small[i]);
        degree += share * likelier;
        curvature += count * small[i] * likelier * likelier;
        slope += share * terms->separation[i] * inverse;
    }
    sums->cost += LN2 * total(cost);
    sums->degree += total(degree);
    sums->curvature += total(curvature);
    sums->slope -= beta * total(slope);
}

/* Append `first + lane` for each lane in the mask. May write a whole vector past the end. */
INLINE int32_t enqueue(int32_t *queue, int32_t size, int32_t first, unsigned mask) {
#if WIDTH == 16
    vi cells = __builtin_convertvector(AT(LANE), vi) + first;
    *(vi *)(queue + size) = (vi)_mm512_maskz_compress_epi32(mask, (__m512i)cells);
    return size + __builtin_popcount(mask);
#else
    for (int at = 0; at < WIDTH; at += 4, mask >>= 4) { /* without a branch, which no predictor could learn */
        *(Quad *)(queue + size) = SET_BITS[mask & 15] + (first + at);
        size += 0x4332322132212110 >> 4 * (mask & 15) & 7; /* how many bits are set */
    }
    return size;
#endif
}

/* Walk down level by level. A cell that is narrow and faint, seen from the probe, is one term;
   any other is opened, as is each cell that holds the skipped node. */
TARGET static void NAMED(survey)(const Tree *tree, const Probe *probe, int32_t *queues,
                                 int32_t capacity, Sums *sums) {
    const float beta = tree->beta, length = tree->length, power = probe->power;
    const float opening = probe->opening, alert = power + probe->care;
    const vf zero = {0}, least = splat(LEAST_SEPARATION * LEAST_SEPARATION);
    int32_t *current = queues, *next = queues + capacity, size = 1;
    const double position = probe->position, circle = tree->length, turns = 1 / circle;
    Terms terms;
    int waiting = 0;
    *sums = (Sums){0};
    current[0] = 0;
    for (int level = tree->levels - 1; level >= 0; level--) {
        const int32_t own = probe->skip >> (FAN_BITS * level);
        const Row *rows = tree->rows[level];
        const double *origins = tree->origins[level];
        int32_t opened = 0;
        sums->terms += (int64_t)size * FAN;
        for (int32_t place = 0; place < size; place++) {
            const int32_t index = current[place];
            const Row *row = rows + index;
            const double from = wrapped_exactly(position - origins[index], circle, turns);
            const float coarse = from, own_lane = own - index * FAN;
            for (int at = 0; at < FAN; at += WIDTH) {
                vf separation = wrapped(coarse - AT(row->offset + at), length), squared, count;
                vf from_own = vabs(AT(LANE + at) - own_lane);
                if (level) {
                    squared = separation * separation;
                    vf near = opening * AT(row->extent + at);
                    vf narrow = squared - near * near;
                    squared = vmax(squared - AT(row->spread + at), least);
                    vf faint = 0.5f * beta * rough_log2(squared) - (alert + AT(row->loud + at));
                    vf margin = vmin(vmin(narrow, faint), from_own - 0.5f);
                    opened = enqueue(next, opened, index * FAN + at, below(margin, zero));
                    count = if_below(margin, zero, zero, AT(row->count + at));
                } else {
                    separation += (float)(from - coarse) - AT(row->residue + at);
                    squared = vmax(separation * separation, least);
                    count = vmin(from_own, AT(row->count + at));
                }
                terms.separation[waiting] = separation, terms.squared[waiting] = squared;
                terms.power[waiting] = power + AT(row->power + at), terms.count[waiting] = count;
                waiting += WIDTH == FAN || below(zero, count) != 0;
            }
            if (waiting > BATCH - FAN / WIDTH) add_terms(&terms, waiting, beta, sums), waiting = 0;
        }
        int32_t *spare = current;
        current = next, next = spare, size = opened;
    }
    add_terms(&terms, waiting, beta, sums);
}
