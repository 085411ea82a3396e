/* Compiles the inner loops once for each instruction set, and tells which this processor can run.
   They use the vector extensions of GCC and Clang, and the build needs no -march flag. */
#include <math.h>
#include "types.h"

#define INLINE TARGET static inline __attribute__((always_inline))
#define STEP TARGET static __attribute__((noinline)) /* a profile then shows it by name */
#define AT(pointer) (*(vf *)(pointer))
#define LN2 0.6931471805599453
#define ROUNDER 0x1.8p23f /* adding it rounds a float32 to an integer */
#define SQRT_HALF_BITS 0x3f3504f3
#define ROUNDING 1e-6f     /* at most, in a squared chord that comes from a float32 product of unit vectors */
/* A loop over the axes that is written out in full, so that a vector for each axis can stay in a register. A compiler
   unrolls only a loop with a fixed bound, and the pragma cannot name MAX_AXES. The `else` takes the loop's body. */
#define EACH_AXIS(axis, axes) \
    _Pragma("GCC unroll 11") for (int axis = 0; axis < MAX_AXES; axis++) if (axis >= (axes)) break; else
#define EACH_LANE(i) _Pragma("GCC unroll 16") for (int i = 0; i < WIDTH; i++) /* likewise */
#define AHEAD 3 /* tiles, by which their fetching leads their use */
#define BATCH 48 /* vectors that pass through each step together */
#define LINKS_AT_ONCE 128        /* of a group on a sphere; a multiple of FAN */
#define ANTIPODAL_OPENING 4      /* a factor on the opening, for a cell round the far side of the circle */
#define BATCHES_IN_FLOAT32 16    /* after so many, the sums of a survey move to float64 */
#define ROW_BITS (31 - FAN_BITS) /* they can number the leaves of any tree */

static const float LANE[FAN] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

/* The places of the bits that are set in each number below 16. */
typedef int32_t Quad __attribute__((vector_size(16), aligned(4), may_alias));
static const Quad SET_BITS[16] = {
    {0}, {0}, {1}, {0, 1}, {2}, {0, 2}, {1, 2}, {0, 1, 2},
    {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3},
};

static inline double wrapped_exactly(double x, double length, double inverse) {
    return x - length * ((x * inverse + 0x1.8p52) - 0x1.8p52);
}

/* Each copy has its own types and helpers. */
#define vf NAMED(vf)
#define vi NAMED(vi)
#define vu NAMED(vu)
#define Terms NAMED(Terms)
#define Tally NAMED(Tally)
#define splat NAMED(splat)
#define vabs NAMED(vabs)
#define vmin NAMED(vmin)
#define vmax NAMED(vmax)
#define below NAMED(below)
#define if_below NAMED(if_below)
#define total NAMED(total)
#define largest NAMED(largest)
#define gather NAMED(gather)
#define vround NAMED(vround)
#define wrapped NAMED(wrapped)
#define vlog2 NAMED(vlog2)
#define rough_log2 NAMED(rough_log2)
#define vexp2 NAMED(vexp2)
#define softplus_from NAMED(softplus_from)
#define softplus NAMED(softplus)
#define add_terms NAMED(add_terms)
#define carry NAMED(carry)
#define enqueue NAMED(enqueue)
#define probe_of NAMED(probe_of)
#define row_of NAMED(row_of)
#define visit_rows NAMED(visit_rows)
#define visit_of NAMED(visit_of)
#define least_distance NAMED(least_distance)
#define vsqrt NAMED(vsqrt)
#define arc_stretch NAMED(arc_stretch)
#define rough_exp2 NAMED(rough_exp2)
#define must_open NAMED(must_open)
#define walk_cloud NAMED(walk_cloud)
#define lowest NAMED(lowest)
#define levelling NAMED(levelling)
#define fetch_columns NAMED(fetch_columns)
#define tile_of NAMED(tile_of)
#define thin_tiles NAMED(thin_tiles)
#define Links NAMED(Links)
#define add_spokes NAMED(add_spokes)
#define node_row NAMED(node_row)
#define quick_log2 NAMED(quick_log2)
#define quick_exp2 NAMED(quick_exp2)
#define sum_exactly NAMED(sum_exactly)
#define sum_forces NAMED(sum_forces)
#define weight_of NAMED(weight_of)
#define nearness NAMED(nearness)
#define Sieve NAMED(Sieve)
#define make_sieve NAMED(make_sieve)
#define chances NAMED(chances)
#define keep NAMED(keep)
#define thin_candidates NAMED(thin_candidates)
#define squared_chord NAMED(squared_chord)
#define weight_slopes NAMED(weight_slopes)

#define WIDTH 4
#define TARGET
#define NAMED(name) portable_##name
#define LABEL "portable"
#include "instantiate.h"

#ifdef __x86_64__
#include <immintrin.h>

#define WIDTH 8
#define TARGET __attribute__((target("avx2,fma")))
#define NAMED(name) avx2_##name
#define LABEL "avx2"
#include "instantiate.h"

#define WIDTH 16
#define TARGET __attribute__((target("avx512f,avx512dq,avx2,fma,popcnt")))
#define NAMED(name) avx512_##name
#define LABEL "avx512"
#include "instantiate.h"
#endif

/* Fills `found` with the loops that can run here, slowest first, and returns their number. */
static int supported_loops(const Loops **found) {
    int count = 0;
    found[count++] = &portable_loops;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) found[count++] = &avx2_loops;
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq")) found[count++] = &avx512_loops;
#endif
    return count;
}

#undef vf
#undef vi
#undef vu
#undef Terms
#undef Tally
#undef splat
#undef vabs
#undef vmin
#undef vmax
#undef below
#undef if_below
#undef total
#undef largest
#undef gather
#undef vround
#undef wrapped
#undef vlog2
#undef rough_log2
#undef vexp2
#undef softplus_from
#undef softplus
#undef add_terms
#undef carry
#undef enqueue
#undef probe_of
#undef row_of
#undef visit_rows
#undef visit_of
#undef least_distance
#undef vsqrt
#undef arc_stretch
#undef rough_exp2
#undef must_open
#undef walk_cloud
#undef lowest
#undef levelling
#undef fetch_columns
#undef tile_of
#undef thin_tiles
#undef Links
#undef add_spokes
#undef node_row
#undef quick_log2
#undef quick_exp2
#undef sum_exactly
#undef sum_forces
#undef weight_of
#undef nearness
#undef Sieve
#undef make_sieve
#undef chances
#undef keep
#undef thin_candidates
#undef squared_chord
#undef weight_slopes
