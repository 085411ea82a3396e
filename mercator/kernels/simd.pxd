from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t


cdef extern from "lanes/types.h" nogil:
    enum:
        FAN
        MAX_LEVELS
        PROBES
        MAX_AXES
        DRAWS
        SOFT_COLUMN
        POWER_COLUMN
        WEIGHT_COLUMN
        PLACE_COLUMN
        MASS_COLUMN
        WIDTH_COLUMN
        CELL_COLUMNS
        NODE_COLUMNS
        DRAWN_COLUMNS
    const float ABSENT
    const float LARGEST_POWER
    const double LEAST_SEPARATION

    ctypedef struct Row:
        float offset[16]
        float residue[16]
        float power[16]
        float count[16]

    void empty_cell(Row *, int)
    float reach_bound(float, float)

    ctypedef struct Tree:
        Row *rows[8]
        double *origins[8]
        int levels
        double length
        float beta
        float tolerance
        float neglect

    ctypedef struct Probe:
        double position
        float power
        float opening
        float care
        float reach
        int32_t skip

    ctypedef struct Sums:
        double cost
        double degree
        double curvature
        double slope
        int64_t terms

    ctypedef struct Grade:
        float lower_odds
        float inverse_upper_odds
        float score
        float per_log_odds
        float per_strength

    ctypedef struct Star:
        const int32_t *neighbours
        int64_t degree
        float power
        const double *positions
        const float *powers
        const uint8_t *grades
        const Grade *table
        float trust

    ctypedef struct Bundles:
        int32_t *other
        float *mine
        float *theirs
        float *weight
        float *soft

    ctypedef struct Stops:
        float *at
        float *low
        float *high
        float *shift
        float *kept
        float *flipped

    float ROUGH_STRETCH(float)
    float ROUGH_SLOPE(float)

    ctypedef struct Source:
        int32_t node
        float weight

    ctypedef struct CloudTree:
        const float *nodes
        const float *tiles
        const float *bounds
        const float *members
        const int32_t *children
        int32_t n_rows
        int32_t levels
        int axes
        float beta
        float least
        float fineness

    ctypedef struct Group:
        float place[11][16]
        float power[16]
        float soft[16]
        float alert[16]
        int32_t own[16]
        int32_t draw
        uint32_t start

    ctypedef struct Kept:
        int32_t *nodes
        int32_t *places
        float *weights
        int32_t n_stored
        int32_t count

    ctypedef struct Sources:
        Source *list
        int32_t *counts

    ctypedef struct Lists:
        int32_t *visited
        int32_t *opened
        Kept kept

    ctypedef struct Spokes:
        int64_t first[16]
        int64_t last[16]
        const int32_t *neighbours
        const int32_t *rank
        const uint8_t *grades
        const Grade *table
        float trust
        float pair_offset

    ctypedef struct Totals:
        double cost[16]
        double degree[16]
        double curvature[16]
        float force[11][16]
        float stiffness[16]

    ctypedef struct Loops:
        const char *name
        void (*summarise)(const Tree *, int, int32_t) noexcept nogil
        void (*survey)(const Tree *, const Probe *, int, int32_t *, int64_t, Sums *) noexcept nogil
        void (*link_costs)(const Tree *, const double *, int32_t, const Star *, double *, double *) noexcept nogil
        void (*stop_costs)(
            const Bundles *, int64_t, int64_t, const float *, float, float, const Stops *, int32_t
        ) noexcept nogil
        float (*shift_cost)(
            const Bundles *, int64_t, int64_t, const float *, int32_t, int32_t, float, float
        ) noexcept nogil
        float (*mean_gap)(const float *, const float *, int32_t, float, float, int) noexcept nogil
        void (*find_sources)(const CloudTree *, const Group *, Lists *, Sources *) noexcept nogil
        void (*sum_cloud)(const CloudTree *, const Group *, const Sources *, Totals *, int) noexcept nogil
        void (*sum_spokes)(const CloudTree *, const Group *, const Spokes *, Totals *, int) noexcept nogil


cdef const Loops *active_loops() noexcept nogil
