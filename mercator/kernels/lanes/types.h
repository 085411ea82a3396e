/* What the vectorised inner loops take and give. Logarithms in this folder are to base 2. */
#ifndef MERCATOR_LANES_TYPES_H
#define MERCATOR_LANES_TYPES_H
#include <stdint.h>

#define FAN 16       /* cells in a row of the tree; every array given to a loop is padded to it */
#define FAN_BITS 4
#define MAX_LEVELS 8 /* FAN ** MAX_LEVELS exceeds any int32 */
#define PROBES 16    /* places from which the tree is surveyed at once */
#define ABSENT (-1e5f)        /* the power of a cell that holds no node */
#define LARGEST_POWER 43.f    /* beyond these odds, the cost of a weight stops growing */
#define LEAST_SEPARATION 1e-6 /* two nodes at one angle count as this far apart */

/* Sixteen sibling cells. In the leaves a cell is one node, and only the first four arrays are used. */
typedef struct {
    float offset[FAN];   /* centre of mass, from the origin of the row */
    float residue[FAN];  /* leaves only: what rounding `offset` to float32 lost */
    float power[FAN];    /* the cell acts as `count` nodes with a = 2**power, which */
    float count[FAN];    /*   gives it the right sums of a and of a**2 */
    float spread[FAN];   /* taken off the squared distance, to correct for the cell's width */
    float extent[FAN];   /* from the centre to the farthest member */
    float loud[FAN];     /* the cell is opened where a node of this power has odds above 1 */
    float reach[FAN];    /* times a probe's, the distance beyond which the whole cell hardly counts */
    float variance[FAN]; /* of the members' positions, weighted by a */
    float peak[FAN];     /* power of the strongest member */
    float cube[FAN];     /* logarithm of the sum of a**3 */
} Row;

/* Such a cell adds nothing, and never opens. */
static inline void empty_cell(Row *row, int cell) {
    row->offset[cell] = row->count[cell] = row->spread[cell] = row->extent[cell] = row->variance[cell] = 0;
    row->reach[cell] = 1;
    row->power[cell] = row->loud[cell] = row->peak[cell] = ABSENT;
    row->cube[cell] = 3 * ABSENT;
}

/* The product of two of these bounds the distance at which two powers give odds of 1. It is 2 ** (power / beta), up to
   6% more, written straight into the bits of a float32. It may be infinite, but never zero. */
static inline float reach_bound(float power, float beta) {
    const float exponent = power / beta, held = exponent > -60 ? (exponent < 128 ? exponent : 128) : -60;
    const union { int32_t bits; float value; } reach = {(held + 127) * 0x1p23f};
    return reach.value;
}

/* Nodes in circle order under a 16-ary tree. Level 0 holds the leaves, and the top level one row. */
typedef struct {
    Row *rows[MAX_LEVELS];
    double *origins[MAX_LEVELS];
    int levels;
    double length; /* of the circle */
    float beta;
    float tolerance; /* logarithm of the error allowed to one cell, in expected links */
    float neglect;   /* logarithm of the expected links into a cell below which its width does not matter */
} Tree;

/* A place from which to look at the tree. */
typedef struct {
    double position;
    float power;
    float opening; /* a cell is opened within this many times its extent */
    float care;    /* added to `loud`: opens more cells, for a smaller error */
    float reach;   /* of its power and care */
    int32_t skip;  /* rank of the node to leave out */
} Probe;

/* Sums over all nodes, as if none were linked to the probe; p is the probability of a link. */
typedef struct {
    double cost;      /* -ln(1 - p) */
    double degree;    /* p */
    double curvature; /* p (1 - p) */
    double slope;     /* derivative of the cost in the probe's position */
    int64_t terms;    /* pair terms evaluated */
} Sums;

/* What a grade of weight says of a link. See weighting/grades.py. */
typedef struct {
    float lower_odds, inverse_upper_odds;    /* between which the link lies: 1 and infinity without a weight */
    float score, per_log_odds, per_strength; /* of its misfit to the trend: 0 without a weight */
} Grade;

/* The links of one node in one role. */
typedef struct {
    const int32_t *neighbours;
    int64_t degree;
    float power;
    const double *positions; /* of all nodes, */
    const float *powers;     /*   and their powers in the other role */
    const uint8_t *grades;   /* of the links' weights, or NULL; */
    const Grade *table;      /*   the odds of each grade, */
    float trust;             /*   and how much they count */
} Star;

/* Links between rigid blocks, merged where they join the same parts of the same two blocks. */
typedef struct {
    int32_t *other; /* block at the far end */
    float *mine;    /* offset of the near end from the centre of its block */
    float *theirs;  /* the same for the far end */
    float *weight;  /* links in the bundle */
    float *soft;    /* distance below which coming closer gains little */
} Bundles;

/* The places at which a sliding block may stop. */
typedef struct {
    float *at;         /* its centre there */
    float *low, *high; /* it has then passed the blocks centred in this range, */
    float *shift;      /*   which have moved by this much */
    float *kept, *flipped; /* results: the cost of its own links, in each orientation */
} Stops;

#define MAX_AXES 11 /* coordinates of a point on a sphere */
#define DRAWS 8     /* members drawn from each cell of a sphere's tree; a group of nodes uses one of them */

/* The squared angle over the squared chord, for x = chord**2 / 4: within 0.2% up to 120 degrees. */
#define ROUGH_STRETCH(x) (1 + (x) * (0.33333f + (x) * (0.17778f + 0.36f * (x) * (x))))
/* The derivative of that squared angle in the squared chord. */
#define ROUGH_SLOPE(x) (1 + (x) * (0.66667f + (x) * (0.53333f + 1.8f * (x) * (x))))

/* A tile holds FAN points as columns: one for each coordinate, and then these. A tile of nodes has the first two, as
   has a node's own row. A tile of drawn members has all four. Below MAX_NODES, a place is exact in float32. */
enum { SOFT_COLUMN, POWER_COLUMN, WEIGHT_COLUMN, PLACE_COLUMN, DRAWN_COLUMNS, NODE_COLUMNS = WEIGHT_COLUMN };
typedef enum { NODES, MEMBERS } TileKind;

/* The bounds of FAN cells are a column for each coordinate of their boxes' low corners, the same for the high corners,
   and then these: the least softness of a member, the logarithm of the sum of a, and the logarithm of the distance
   beyond which the members' odds are alike. From the high corners on, they read as a tile of nodes. */
enum { MASS_COLUMN = POWER_COLUMN, WIDTH_COLUMN, CELL_COLUMNS };

/* A node that counts `weight` times. */
typedef struct {
    int32_t node;
    float weight;
} Source;

/* A 16-ary tree. A leaf is a tile of FAN nodes. A row holds FAN cells, each of which is a leaf or a whole row of the
   level below. The top level is the last row. */
typedef struct {
    const float *nodes;      /* for each node its coordinates, its factor in a pair's softening, and its power */
    const float *tiles;      /* the same for each leaf */
    const float *bounds;     /* for each row */
    const float *members;    /* for each row, DRAWS tiles; each holds a member of every cell, drawn to stand for it */
    const int32_t *children; /* for each row, the leaf or row that is its first cell */
    int32_t n_rows, levels;
    int axes;
    float beta;
    float least;    /* squared angle */
    float fineness; /* logarithm of how much less a dropped node may err than an unopened cell */
} CloudTree;

/* FAN consecutive nodes. */
typedef struct {
    float place[MAX_AXES][FAN], power[FAN], soft[FAN];
    float alert[FAN]; /* power, less the logarithm of the links that an unopened cell may hold */
    int32_t own[FAN]; /* the node's own place in the tree that it sums over, or -1 */
    int32_t draw;     /* which of a cell's drawn members it uses */
    uint32_t start;   /* of its draws in thinning */
} Group;

/* The candidates that are left after thinning. Whole vectors are stored, and `places` lists the lanes that count. */
typedef struct {
    int32_t *nodes, *places;
    float *weights;
    int32_t n_stored, count;
} Kept;

/* What a group sums over. The nodes of one vector share their sources, which follow those of the vector before. */
typedef struct {
    Source *list;
    int32_t *counts; /* for each of its FAN nodes */
} Sources;

/* One thread's scratch memory. */
typedef struct {
    int32_t *visited; /* the rows that a group has looked into, and then the leaves */
    int32_t *opened;  /* for each of those rows, a bit for each cell that it has looked into */
    int32_t n_rows, n_leaves;
    Kept kept;
} Lists;

/* The links of a group's nodes in one role. */
typedef struct {
    int64_t first[FAN], last[FAN]; /* each node's range of `neighbours` and `grades` */
    const int32_t *neighbours;
    const int32_t *rank;   /* each node's place in the tree of the neighbours' role */
    const uint8_t *grades; /* as in Star */
    const Grade *table;
    float trust;
    float pair_offset; /* what the tree's powers of a pair lack of their strengths */
} Spokes;

/* As Sums, for a group. */
typedef struct {
    double cost[FAN], degree[FAN], curvature[FAN];
    float force[MAX_AXES][FAN], stiffness[FAN];
} Totals;

typedef struct {
    const char *name;
    void (*summarise)(const Tree *, int level, int32_t row);
    void (*survey)(const Tree *, const Probe *, int n_probes, int32_t *queues, int64_t capacity, Sums *);
    void (*link_costs)(const Tree *, const double *candidates, int32_t count, const Star *, double *missing,
                       double *stretch);
    void (*stop_costs)(const Bundles *, int64_t first, int64_t last, const float *centre,
                       float facing, float length, const Stops *, int32_t count);
    float (*shift_cost)(const Bundles *, int64_t first, int64_t last, const float *centre,
                        int32_t block, int32_t ignored, float shift, float length);
    float (*mean_gap)(const float *log_gap, const float *log_prior, int32_t count, float beta,
                      float power, int linked);
    void (*find_sources)(const CloudTree *, const Group *, Lists *, Sources *);
    void (*sum_cloud)(const CloudTree *, const Group *, const Sources *, Totals *, int moving);
    void (*sum_spokes)(const CloudTree *, const Group *, const Spokes *, Totals *, int moving);
} Loops;

#endif
