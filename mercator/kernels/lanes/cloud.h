/* The far-field sum on a sphere. The lanes are the FAN nodes of one group, which walk the tree together. */

/* ROUGH_STRETCH within 1e-6: (asin(h) / h)**2 for x = h**2, by a series about whichever end is nearer. */
INLINE vf arc_stretch(vf x) {
    const vf y = vmax(vmin(x, 1 - x), splat(0));
    const vf y2 = y * y, high = (0.0430400732f + 0.0432059921f * y) + (0.0773529093f * y - 0.0214248452f) * y2;
    const vf series = 1 + y * ((0.166666172f + 0.0750708651f * y) + high * y2);
    const vf far = 1.57079633f - vsqrt(y) * series;
    return if_below(x, splat(0.5f), series * series, far * far / vmax(x, splat(0.5f)));
}

/* List the sources that one group sums over. One member, drawn beforehand, stands for a cell. That errs by at most the
   odds into the cell at the nearest point of its box, and by less if it is narrow. Where that is too much, it opens. */
TARGET static int32_t NAMED(find_sources)(const CloudTree *cloud, const Group *group, int32_t *queue, Source *sources) {
    const int axes = cloud->axes;
    int32_t size = 1, count = 0;
    queue[0] = 0;
    for (int32_t head = 0; head < size; head++) {
        const Cell *cell = cloud->cells + queue[head];
        const float *box = cloud->boxes + (int64_t)queue[head] * 2 * axes;
        unsigned loud = 0;
        for (int at = 0; at < FAN; at += WIDTH) {
            vf squared = splat(1e-20f);
            for (int axis = 0; axis < axes; axis++) {
                const vf here = AT(group->place[axis] + at);
                const vf d = here - vmin(vmax(here, splat(box[axis])), splat(box[axes + axis]));
                squared += d * d;
            }
            const vf distance = 0.5f * rough_log2(squared * (1 + squared * (1.f / 12)));
            const vf faint = cloud->beta * distance + vmax(distance - cell->width, splat(0));
            loud |= below(faint, AT(group->alert + at) + cell->mass);
        }
        const int open = loud != 0;
        if (open && !cell->children) {
            for (int32_t node = cell->first; node < cell->last; node++) sources[count++] = (Source){node, 1};
        } else { /* without a branch, which no predictor could learn */
            queue[size] = cell->children, queue[size + 1] = cell->children + 1;
            sources[count] = cell->drawn[group->draw];
            size += 2 * open, count += !open;
        }
    }
    return count;
}

/* Sum over the sources, as if none were linked to the group. With `moving`, distances are softened and the sums
   include forces; without, they are exact and include the cost. A step takes a whole batch, so that rounds overlap. */
INLINE void sum_sources(const CloudTree *cloud, const Group *group, const Source *sources, int32_t count, Totals *totals,
                        const int moving) {
    const int axes = cloud->axes, stride = axes + 2;
    const float beta = cloud->beta;
    for (int at = 0; at < FAN; at += WIDTH) {
        const vf power = AT(group->power + at), soft = AT(group->soft + at), own = AT(group->own + at);
        for (int32_t first = 0; first < count; first += BATCH) {
            const int size = count - first < BATCH ? count - first : BATCH;
            const float *rows[BATCH];
            vf squared[BATCH], pull[BATCH], z[BATCH], small[BATCH], cost = {0}, degree = {0}, curvature = {0};
            vf stiffness = {0};
            for (int i = 0; i < size; i++) {
                const float *row = rows[i] = cloud->nodes + (int64_t)sources[first + i].node * stride;
                vf chord = {0};
                for (int axis = 0; axis < axes; axis++) {
                    const vf d = AT(group->place[axis] + at) - row[axis];
                    chord += d * d;
                }
                const vf x = 0.25f * chord;
                if (moving) {
                    squared[i] = chord * ROUGH_STRETCH(x) + (soft * row[axes + 1] + cloud->least);
                    pull[i] = ROUGH_SLOPE(x);
                } else {
                    squared[i] = vmax(chord * arc_stretch(x), splat(cloud->least));
                }
            }
            for (int i = 0; i < size; i++) z[i] = (power + rows[i][axes]) - 0.5f * beta * vlog2(squared[i]);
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
            for (int axis = 0; moving && axis < axes; axis++) {
                const vf here = AT(group->place[axis] + at);
                vf force = {0};
                for (int i = 0; i < size; i++) force += pull[i] * (here - rows[i][axis]);
                AT(totals->force[axis] + at) += beta * force;
            }
            AT(totals->stiffness + at) += beta * beta * stiffness;
            for (int lane = 0; lane < WIDTH; lane++) {
                totals->cost[at + lane] += LN2 * cost[lane];
                totals->degree[at + lane] += degree[lane];
                totals->curvature[at + lane] += curvature[lane];
            }
        }
    }
}

TARGET static void NAMED(sum_cloud)(const CloudTree *cloud, const Group *group, const Source *sources, int32_t count,
                                    Totals *totals, int moving) {
    *totals = (Totals){0};
    if (moving) sum_sources(cloud, group, sources, count, totals, 1);
    else sum_sources(cloud, group, sources, count, totals, 0);
}
