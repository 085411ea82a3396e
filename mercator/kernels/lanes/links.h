/* What a node's own links cost at each of many candidate positions.

   `missing` is the sum of -ln p over the links, and `stretch` the sum of beta ln d. The lanes are
   the candidates. Positions are split into whole and fractional parts, which subtract exactly. */
TARGET static void NAMED(link_costs)(const Tree *tree, const double *candidates, int32_t count, float power,
                                     const int32_t *neighbours, int64_t degree, const double *position,
                                     const float *powers, double *missing, double *stretch) {
    const float beta = tree->beta, length = tree->length;
    for (int32_t at = 0; at < count; at += WIDTH) {
        float wholes[WIDTH], parts[WIDTH];
        for (int lane = 0; lane < WIDTH; lane++) {
            const int32_t whole = candidates[at + lane];
            wholes[lane] = whole;
            parts[lane] = candidates[at + lane] - whole;
            missing[at + lane] = stretch[at + lane] = 0;
        }
        const vf whole = AT(wholes), part = AT(parts);
        for (int64_t first = 0; first < degree; first += ROWS_PER_FLUSH) {
            const int64_t last = first + ROWS_PER_FLUSH < degree ? first + ROWS_PER_FLUSH : degree;
            vf lost = {0}, drawn = {0};
            for (int64_t link = first; link < last; link++) {
                const int32_t other = neighbours[link], its_whole = position[other];
                vf d = wrapped(whole - (float)its_whole, length) + (part - (float)(position[other] - its_whole));
                vf term = beta * vlog2(vmax(vabs(wrapped(d, length)), splat(LEAST_SEPARATION)));
                drawn += term;
                lost += softplus(term - (power + powers[other]));
            }
            for (int lane = 0; lane < WIDTH; lane++) {
                missing[at + lane] += LN2 * lost[lane];
                stretch[at + lane] += LN2 * drawn[lane];
            }
        }
    }
}
