/* The cost of an arrangement of rigid blocks: the sum over bundles of weight * log(distance + soft).
   `centre` holds each block's centre, which is positive, negated where the block is flipped. */

/* The cost of one block's bundles at each stop, as it faces now and flipped. The lanes are stops. */
TARGET static void NAMED(stop_costs)(const Bundles *bundles, int64_t first, int64_t last, const float *centre,
                                     float facing, float length, const Stops *stops, int32_t count) {
    for (int32_t at = 0; at < count; at += WIDTH) {
        const vf here = AT(stops->at + at), low = AT(stops->low + at), high = AT(stops->high + at);
        const vf displaced = here - AT(stops->shift + at);
        vf kept = {0}, flipped = {0};
        for (int64_t bundle = first; bundle < last; bundle++) {
            const float signed_centre = centre[bundles->other[bundle]], its = fabsf(signed_centre);
            const float end = copysignf(1, signed_centre) * bundles->theirs[bundle];
            const float mine = facing * bundles->mine[bundle], soft = bundles->soft[bundle];
            vf d = if_below(vmin(its - low, high - its), splat(0), here, displaced) - its;
            kept += bundles->weight[bundle] * quick_log2(vabs(wrapped(d + (mine - end), length)) + soft);
            flipped += bundles->weight[bundle] * quick_log2(vabs(wrapped(d - (mine + end), length)) + soft);
        }
        AT(stops->kept + at) = kept;
        AT(stops->flipped + at) = flipped;
    }
}

/* What shifting one block adds to the cost, but for its bundles to `ignored`. The lanes are bundles. */
TARGET static float NAMED(shift_cost)(const Bundles *bundles, int64_t first, int64_t last, const float *centre,
                                      int32_t block, int32_t ignored, float shift, float length) {
    const float here = fabsf(centre[block]), facing = copysignf(1, centre[block]);
    vf sum = {0};
    for (int64_t at = first; at < last; at += WIDTH) {
        const vi present = AT(LANE) < (float)(last - at);
        const vi other = *(const vi *)(bundles->other + at) & present;
        const vf signed_centre = gather(centre, other), soft = AT(bundles->soft + at);
        const vf end = (vf)((vi)AT(bundles->theirs + at) ^ ((vi)signed_centre & INT32_MIN));
        const vf d = (here - vabs(signed_centre)) + (facing * AT(bundles->mine + at) - end);
        const vf ratio = (vabs(wrapped(d + shift, length)) + soft) / (vabs(wrapped(d, length)) + soft);
        sum += (vf)((vi)(AT(bundles->weight + at) * vlog2(ratio)) & present & (other != ignored));
    }
    return total(sum);
}
