/* What a node's own links cost at each of many candidate positions.

   It adds -ln p of each link to `missing`, and -ln of its odds to `stretch`; and to both, what its weight adds.
   The lanes are the candidates. Positions are split into whole and fractional parts, which subtract exactly. */
TARGET static void NAMED(link_costs)(const Tree *tree, const double *candidates, int32_t count, const Star *star,
                                     double *missing, double *stretch) {
    const float beta = tree->beta, length = tree->length;
    const int64_t degree = star->degree;
    const double *position = star->positions;
    for (int64_t first = 0; first < degree; first += BATCH) {
        const int size = degree - first < BATCH ? degree - first : BATCH;
        float its_whole[BATCH], its_part[BATCH], pair_power[BATCH];
        for (int i = 0; i < size; i++) {
            const int32_t other = star->neighbours[first + i], whole = position[other];
            its_whole[i] = whole, its_part[i] = position[other] - whole;
            pair_power[i] = star->power + star->powers[other];
        }
        for (int32_t at = 0; at < count; at += WIDTH) {
            float wholes[WIDTH], parts[WIDTH];
            for (int lane = 0; lane < WIDTH; lane++) {
                const int32_t whole = candidates[at + lane];
                wholes[lane] = whole, parts[lane] = candidates[at + lane] - whole;
            }
            vf z[BATCH], small[BATCH], lost = {0}, drawn = {0};
            for (int i = 0; i < size; i++) {
                const vf d = wrapped(AT(wholes) - its_whole[i], length) + (AT(parts) - its_part[i]);
                z[i] = vmax(vabs(wrapped(d, length)), splat(LEAST_SEPARATION));
            }
            for (int i = 0; i < size; i++) {
                z[i] = beta * vlog2(z[i]) - pair_power[i];
                drawn += z[i];
            }
            for (int i = 0; i < size; i++) small[i] = vexp2(-vabs(z[i]));
            for (int i = 0; i < size; i++) lost += softplus_from(z[i], small[i]);
            for (int i = 0; star->grades && i < size; i++) { /* the costs of weighting/grades.py */
                const Grade *grade = star->table + star->grades[first + i];
                const vf odds = vexp2(vmin(-z[i], splat(LARGEST_POWER)));
                const vf ratio = (odds + grade->lower_odds) / (odds + 1) * (1 + odds * grade->inverse_upper_odds);
                const vf expected = grade->per_strength * pair_power[i] - grade->per_log_odds * z[i];
                const vf misfit = (float)LN2 * expected - grade->score;
                const vf added = star->trust * (vlog2(ratio) + misfit * misfit * (float)(0.5 / LN2));
                lost += added, drawn += added;
            }
            for (int lane = 0; lane < WIDTH; lane++) {
                missing[at + lane] += LN2 * lost[lane];
                stretch[at + lane] += LN2 * drawn[lane];
            }
        }
    }
}
