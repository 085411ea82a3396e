/* Vector types and elementary functions, for the WIDTH lanes of one instruction set.
   The polynomials are Chebyshev interpolants with a relative error below 1.5e-6. */

typedef float vf __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef int32_t vi __attribute__((vector_size(4 * WIDTH), aligned(4), may_alias));
typedef uint32_t vu __attribute__((vector_size(4 * WIDTH)));

INLINE vf splat(float x) { return x - (vf){0}; }
INLINE vf vabs(vf x) { return (vf)((vi)x & 0x7fffffff); }

#if WIDTH == 16
INLINE vf vmin(vf a, vf b) { return _mm512_min_ps(a, b); }
INLINE vf vmax(vf a, vf b) { return _mm512_max_ps(a, b); }
INLINE unsigned below(vf a, vf b) { return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ); }
INLINE vf if_below(vf a, vf b, vf yes, vf no) { return _mm512_mask_blend_ps(below(a, b), no, yes); }
INLINE float total(vf x) { return _mm512_reduce_add_ps(x); }
INLINE float largest(vf x) { return _mm512_reduce_max_ps(x); }
INLINE vf gather(const float *from, vi at) { return _mm512_i32gather_ps((__m512i)at, from, 4); }
#else
#if WIDTH == 8
INLINE vf vmin(vf a, vf b) { return _mm256_min_ps(a, b); }
INLINE vf vmax(vf a, vf b) { return _mm256_max_ps(a, b); }
INLINE unsigned below(vf a, vf b) { return _mm256_movemask_ps((vf)(a < b)); }
INLINE vf if_below(vf a, vf b, vf yes, vf no) { return _mm256_blendv_ps(no, yes, (vf)(a < b)); }
INLINE float total(vf x) { return ((x[0] + x[4]) + (x[1] + x[5])) + ((x[2] + x[6]) + (x[3] + x[7])); }
#else
INLINE vf if_below(vf a, vf b, vf yes, vf no) {
    vi mask = a < b;
    return (vf)((mask & (vi)yes) | (~mask & (vi)no));
}
INLINE vf vmin(vf a, vf b) { return if_below(a, b, a, b); }
INLINE vf vmax(vf a, vf b) { return if_below(b, a, a, b); }
INLINE unsigned below(vf a, vf b) {
    vi bits = (a < b) & (vi){1, 2, 4, 8};
    return bits[0] | bits[1] | bits[2] | bits[3];
}
INLINE float total(vf x) { return (x[0] + x[2]) + (x[1] + x[3]); }
#endif
INLINE float largest(vf x) {
    float top = x[0];
    for (int lane = 1; lane < WIDTH; lane++) top = x[lane] > top ? x[lane] : top;
    return top;
}
INLINE vf gather(const float *from, vi at) {
    vf out = {0};
    for (int lane = 0; lane < WIDTH; lane++) out[lane] = from[at[lane]];
    return out;
}
#endif

/* Lane by lane, the least of WIDTH vectors. Four chains of steps run side by side. */
INLINE vf lowest(const vf *values) {
    vf least[4] = {values[0], values[1], values[2], values[3]};
    EACH_LANE(i) if (i >= 4) least[i % 4] = vmin(least[i % 4], values[i]);
    return vmin(vmin(least[0], least[1]), vmin(least[2], least[3]));
}

/* Compilers make one instruction of this loop. */
INLINE vf vsqrt(vf x) {
    for (int lane = 0; lane < WIDTH; lane++) x[lane] = __builtin_sqrtf(x[lane]);
    return x;
}

/* Nearest integer, for |x| below 2**22. */
INLINE vf vround(vf x) { return (x + ROUNDER) - ROUNDER; }

/* A signed separation, taken the short way round the circle. */
INLINE vf wrapped(vf x, float length) { return x - length * vround(x * (1 / length)); }

INLINE vf vlog2(vf x) {
    vi bits = (vi)x - SQRT_HALF_BITS;
    vf t = (vf)((bits & 0x7fffff) + SQRT_HALF_BITS) - 1, t2 = t * t;
    vf high = (0.296119557f - 0.267963871f * t) + 0.168186591f * t2;
    vf middle = (0.480613125f - 0.359524455f * t) + high * t2;
    return __builtin_convertvector(bits >> 23, vf) + t * ((1.44269652f - 0.721360179f * t) + middle * t2);
}

/* Within 0.05 of the logarithm, in two instructions. */
INLINE vf rough_log2(vf x) { return __builtin_convertvector((vi)x, vf) * 0x1p-23f - 126.957f; }

/* Its inverse, for x from -126 to 127. */
INLINE vf rough_exp2(vf x) { return (vf)__builtin_convertvector((x + 126.957f) * 0x1p23f, vi); }

/* For x up to 120. Results stop at 2**-60, so that their products stay normal numbers. */
INLINE vf vexp2(vf x) {
    x = vmax(x, splat(-60));
    vf shifted = x + ROUNDER, t = x - (shifted - ROUNDER), t2 = t * t;
    vf high = (0.240221075f + 0.0555035711f * t) + (0.00967603192f + 0.00133908634f * t) * t2;
    vf fraction = (1.00000008f + 0.693147188f * t) + high * t2;
    return (vf)((vu)fraction + ((vu)shifted << 23));
}

/* vlog2 and vexp2 within 2e-4, for less work. The exponent is held between -60 and 60. */
INLINE vf quick_log2(vf x) {
    vi bits = (vi)x - SQRT_HALF_BITS;
    vf t = (vf)((bits & 0x7fffff) + SQRT_HALF_BITS) - 1;
    vf series = 1.442307f + t * (-0.724700f + t * (0.510183f - 0.322624f * t));
    return __builtin_convertvector(bits >> 23, vf) + t * series;
}

INLINE vf quick_exp2(vf x) {
    x = vmin(vmax(x, splat(-60)), splat(60));
    vf shifted = x + ROUNDER, t = x - (shifted - ROUNDER);
    vf fraction = 0.999925f + t * (0.693137f + t * (0.242639f + 0.055838f * t));
    return (vf)((vu)fraction + ((vu)shifted << 23));
}

/* log2(1 + 2**z), given small = 2**-|z|. */
INLINE vf softplus_from(vf z, vf small) {
    vf t2 = small * small;
    vf high = (0.213943212f - 0.0946268097f * small) + 0.02001665f * t2;
    vf middle = (0.477496364f - 0.338377198f * small) + high * t2;
    return vmax(z, splat(0)) + small * ((1.44269298f - 0.721144092f * small) + middle * t2);
}

INLINE vf softplus(vf z) { return softplus_from(z, vexp2(-vabs(z))); }
