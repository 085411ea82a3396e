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
    const vf logs = vlog2((vf){mean, total(cube), rest > 1e-6f ? rest : 1e-6f, sum});
    const float log_mean = logs[0], log_cubes = logs[1], log_rest = logs[2], log_sum = logs[3];
    /* The error is below the sum of the cubed odds, and below the odds of all but the strongest. */
    const float by_cubes = (log_cubes - tree->tolerance) / 3, by_rest = log_rest - tree->tolerance;
    parent->offset[cell] = offset;
    parent->power[cell] = peak + log_mean;
    parent->count[cell] = sum / mean;
    parent->spread[cell] = widening < extent * extent ? widening : extent * extent;
    parent->extent[cell] = extent + 1e-4f * fabsf(offset) + 1e-4f; /* nearer, float32 is too coarse */
    parent->loud[cell] = peak + (by_cubes < by_rest ? by_cubes : by_rest);
    parent->reach[cell] = reach_bound(peak + log_sum - tree->neglect, tree->beta);
    parent->variance[cell] = variance;
    parent->peak[cell] = peak;
    parent->cube[cell] = 3 * peak + log_cubes;
}

/* Pair terms that wait to be summed: `count` nodes each, at a signed separation whose square is `squared`. */
typedef struct {
    vf separation[BATCH], squared[BATCH], power[BATCH], count[BATCH];
    int probe[BATCH];
} Terms;

/* The sums of one probe, lane by lane. */
typedef struct { vf cost, degree, curvature, slope; } Tally;

/* Add the model's pair terms. One loop would be a chain too long for the processor to overlap its rounds. */
INLINE void add_terms(Terms *terms, int size, float beta, Tally *tallies) {
    vf *z = terms->power, small[BATCH];
    for (int i = 0; i < size; i++) z[i] -= 0.5f * beta * vlog2(terms->squared[i]);
    for (int i = 0; i < size; i++) small[i] = vexp2(-vabs(z[i]));
    for (int i = 0; i < size; i++) {
        const vf count = terms->count[i], squared = terms->squared[i];
        const vf inverse = 1 / ((1 + small[i]) * squared), likelier = inverse * squared;
        const vf share = count * if_below(z[i], splat(0), small[i], splat(1));
        Tally *tally = tallies + terms->probe[i];
        tally->cost += count * softplus_from(z[i], small[i]);
        tally->degree += share * likelier;
        tally->curvature += count * small[i] * likelier * likelier;
        tally->slope += share * terms->separation[i] * inverse;
    }
}

/* Move the tallies into the sums, which are in float64. */
INLINE void carry(Tally *tallies, int n_probes, float beta, Sums *sums) {
    for (int probe = 0; probe < n_probes; probe++) {
        sums[probe].cost += LN2 * total(tallies[probe].cost);
        sums[probe].degree += total(tallies[probe].degree);
        sums[probe].curvature += total(tallies[probe].curvature);
        sums[probe].slope -= beta * total(tallies[probe].slope);
        tallies[probe] = (Tally){0};
    }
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

/* A visit of a probe to a row is one number: the probe in its high bits, and the row in the rest. */
INLINE int32_t visit_of(int32_t probe, int32_t row) { return (probe << ROW_BITS) + row; }
INLINE int32_t probe_of(int32_t visit) { return visit >> ROW_BITS; }
INLINE int32_t row_of(int32_t visit) { return visit & ((1 << ROW_BITS) - 1); }

/* How far each of WIDTH cells must be for its width not to matter: `opening` times its extent, or less if it is faint.
   A cell round the far side of the circle is nearer than its centre on both sides, so it must be narrower. */
INLINE vf least_distance(const Probe *probe, const Row *row, int at, vf separation, float length) {
    const vf extent = AT(row->extent + at), to_far_end = vabs(separation) + extent, usual = splat(probe->opening);
    const vf opening = if_below(to_far_end, splat(length / 2), usual, ANTIPODAL_OPENING * usual);
    const vf faint_from = extent + probe->reach * AT(row->reach + at);
    return vmin(opening * extent, faint_from);
}

/* Turn each visited row into FAN terms. A cell is marked in `to_open`, and counts for nothing, if it is too near for
   its width, if a few strong members make it loud, or if it holds the skipped node. */
INLINE void visit_rows(const Tree *tree, int level, const Probe *probes, const int32_t *visits, int size, Terms *terms,
                       unsigned *to_open) {
    const float beta = tree->beta, length = tree->length;
    const double circle = tree->length, turns = 1 / circle;
    const vf zero = {0}, least = splat(LEAST_SEPARATION * LEAST_SEPARATION);
    const Row *rows = tree->rows[level];
    float coarse[BATCH], fine[BATCH], own_lane[BATCH]; /* the probe's position from the row's origin is coarse + fine */
    for (int i = 0; i < size; i++) {
        const Probe *probe = probes + probe_of(visits[i]);
        const double from = wrapped_exactly(probe->position - tree->origins[level][row_of(visits[i])], circle, turns);
        coarse[i] = from, fine[i] = from - (float)from;
        own_lane[i] = (probe->skip >> (FAN_BITS * level)) - row_of(visits[i]) * FAN;
    }
    for (int i = 0, term = 0; i < size; i++) {
        const Probe probe = probes[probe_of(visits[i])];
        const Row *row = rows + row_of(visits[i]);
        unsigned marks = 0;
        for (int at = 0; at < FAN; at += WIDTH, term++) {
            vf separation = wrapped(coarse[i] - AT(row->offset + at), length), squared, count;
            const vf from_own = vabs(AT(LANE + at) - own_lane[i]);
            if (level) {
                squared = separation * separation;
                const vf near = least_distance(&probe, row, at, separation, length);
                const vf narrow = squared - near * near;
                squared = vmax(squared - AT(row->spread + at), least);
                const vf quiet = 0.5f * beta * rough_log2(squared) - (probe.power + probe.care + AT(row->loud + at));
                const vf margin = vmin(vmin(narrow, quiet), from_own - 0.5f);
                marks |= below(margin, zero) << at;
                count = if_below(margin, zero, zero, AT(row->count + at));
            } else {
                separation += fine[i] - AT(row->residue + at);
                squared = vmax(separation * separation, least);
                count = vmin(from_own, AT(row->count + at));
            }
            terms->separation[term] = separation, terms->squared[term] = squared;
            terms->power[term] = probe.power + AT(row->power + at), terms->count[term] = count;
            terms->probe[term] = probe_of(visits[i]);
        }
        to_open[i] = marks;
    }
}

/* Sum over the tree from up to PROBES places, level by level. One probe visits only a few rows of a level, each of
   which waits for a test on the level above. The probes therefore share a queue, which keeps the processor busy. */
TARGET static void NAMED(survey)(const Tree *tree, const Probe *probes, int n_probes, int32_t *queues, int64_t capacity,
                                 Sums *sums) {
    enum { VECTORS = FAN / WIDTH, MOST_VISITS = BATCH / VECTORS };
    int32_t *visits = queues, *next = queues + capacity, n_visits = 0, batches = 0;
    Tally tallies[PROBES];
    for (int probe = 0; probe < n_probes; probe++) {
        sums[probe] = (Sums){0};
        tallies[probe].cost = tallies[probe].degree = tallies[probe].curvature = tallies[probe].slope = splat(0);
        if (probes[probe].power > ABSENT) visits[n_visits++] = visit_of(probe, 0);
    }
    for (int level = tree->levels - 1; level >= 0; level--) {
        int32_t n_next = 0;
        for (int32_t first = 0; first < n_visits; first += MOST_VISITS) {
            const int size = n_visits - first < MOST_VISITS ? n_visits - first : MOST_VISITS;
            Terms terms;
            unsigned to_open[MOST_VISITS];
            visit_rows(tree, level, probes, visits + first, size, &terms, to_open);
            for (int i = 0; i < size; i++) {
                const int32_t probe = probe_of(visits[first + i]), first_below = row_of(visits[first + i]) * FAN;
                sums[probe].terms += FAN;
                for (int at = 0; level && at < FAN; at += WIDTH)
                    n_next = enqueue(next, n_next, visit_of(probe, first_below + at), to_open[i] >> at);
            }
            add_terms(&terms, size * VECTORS, tree->beta, tallies);
            if (++batches % BATCHES_IN_FLOAT32 == 0) carry(tallies, n_probes, tree->beta, sums);
        }
        int32_t *spare = visits;
        visits = next, next = spare, n_visits = n_next;
    }
    carry(tallies, n_probes, tree->beta, sums);
}
