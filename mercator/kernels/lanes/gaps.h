/* The mean gap between two consecutive nodes, given whether they are linked, by quadrature.
   `log_prior` holds the prior times the weight of each point; `power` is that of the pair. */
TARGET static float NAMED(mean_gap)(const float *log_gap, const float *log_prior, int32_t count, float beta,
                                    float power, int linked) {
    const float against = linked ? 1 : -1;
    vf top = splat(-INFINITY), mass = {0}, moment = {0};
    for (int32_t at = 0; at < count; at += WIDTH)
        top = vmax(top, AT(log_prior + at) - vmax(against * (beta * AT(log_gap + at) - power), splat(0)));
    const float scale = largest(top); /* keeps the largest weight near 1, however unlikely the pair */
    for (int32_t at = 0; at < count; at += WIDTH) {
        vf log_weight = AT(log_prior + at) - softplus(against * (beta * AT(log_gap + at) - power)) - scale;
        mass += vexp2(log_weight);
        moment += vexp2(log_weight) * vexp2(AT(log_gap + at));
    }
    return total(moment) / total(mass);
}
