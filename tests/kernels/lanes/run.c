/* Run every vector loop on fixed inputs, and print a line for each instruction set: its name, then the results. */

#include <stdio.h>
#include <string.h>

#include "lanes/dispatch.h"

#define N 4000
#define ROWS (N / FAN)
#define LEAVES 64 /* of the sphere's tree */
#define CLOUD_ROWS (LEAVES / FAN + 1)
#define POINTS (LEAVES * FAN)

static uint64_t state;
static double x[N];
static float powers[N];

static float uniform(void) {
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state >> 40) * 0x1p-24f;
}

static void show(double value) { printf(" %.9g", value); }

static void circle(const Loops *loops, float beta) {
    static Row rows[3][ROWS];
    static double origins[3][ROWS];
    static int32_t queues[2 * PROBES * N], neighbours[70];
    Tree tree = {{rows[0], rows[1], rows[2]}, {origins[0], origins[1], origins[2]}, 3, N, beta, -6, -4};
    for (int level = 0, stride = FAN; level < 3; level++, stride *= FAN)
        for (int row = 0; row * stride < N; row++) {
            origins[level][row] = x[row * stride];
            for (int cell = 0; cell < FAN; cell++) empty_cell(&rows[level][row], cell);
        }
    for (int i = 0; i < N; i++) {
        Row *row = &rows[0][i / FAN];
        row->offset[i % FAN] = x[i] - origins[0][i / FAN], row->power[i % FAN] = powers[i], row->count[i % FAN] = 1;
    }
    for (int row = 0; row < ROWS; row++) loops->summarise(&tree, 0, row);
    for (int row = 0; row * FAN < ROWS; row++) loops->summarise(&tree, 1, row);
    for (int count = 1; count <= PROBES; count += 3) {
        Probe probes[PROBES];
        Sums sums[PROBES];
        for (int i = 0, node = count; i < count; i++, node += 237)
            probes[i] = (Probe){x[node], powers[node], 4, 0, reach_bound(powers[node], beta), node};
        loops->survey(&tree, probes, count, queues, PROBES * N, sums);
        for (int i = 0; i < count; i++)
            show(sums[i].cost), show(sums[i].degree), show(sums[i].curvature), show(sums[i].slope);
    }
    double missing[FAN] = {0}, stretch[FAN] = {0};
    for (int i = 0; i < 70; i++) neighbours[i] = 100 + uniform() * (N - 100);
    loops->link_costs(&tree, x, FAN, &(Star){neighbours, 70, 1, x, powers}, missing, stretch);
    for (int i = 0; i < FAN; i++) show(missing[i]), show(stretch[i]);
}

static void blocks_and_gaps(const Loops *loops, float beta) {
    int32_t other[64];
    float ends[4][64], stops[6][FAN], centre[40], log_gap[64], log_prior[64];
    for (int i = 0; i < 40; i++) centre[i] = (10 * i + 5) * (i % 3 ? 1 : -1);
    for (int i = 0; i < 64; i++) {
        other[i] = 1 + uniform() * 39, log_gap[i] = i / 4.f - 8, log_prior[i] = -uniform();
        for (int column = 0; column < 4; column++) ends[column][i] = 0.1f + 4 * uniform();
    }
    for (int i = 0; i < FAN; i++) stops[0][i] = stops[2][i] = 10 * i + 5, stops[1][i] = 5, stops[3][i] = -10;
    const Bundles bundles = {other, ends[0], ends[1], ends[2], ends[3]};
    const Stops at = {stops[0], stops[1], stops[2], stops[3], stops[4], stops[5]};
    loops->stop_costs(&bundles, 0, 45, centre, 1, 400, &at, FAN);
    for (int i = 0; i < FAN; i++) show(at.kept[i]), show(at.flipped[i]);
    show(loops->shift_cost(&bundles, 0, 45, centre, 0, 7, 10, 400));
    for (int linked = 0; linked < 2; linked++) show(loops->mean_gap(log_gap, log_prior, 64, beta, 1, linked));
}

static float nodes[POINTS][5], tiles[LEAVES][5][FAN], bounds[CLOUD_ROWS][9][FAN], members[CLOUD_ROWS][DRAWS][7][FAN];
static const int32_t children[CLOUD_ROWS] = {0, FAN, 2 * FAN, 3 * FAN, 0};

/* Make a run of nodes one cell of a row. Its first node stands for it. */
static void fill_cell(int row, int cell, int first, int size) {
    for (int axis = 0; axis < 3; axis++) {
        float low = 1, high = -1;
        for (int i = first; i < first + size; i++) low = fminf(low, nodes[i][axis]), high = fmaxf(high, nodes[i][axis]);
        bounds[row][axis][cell] = low, bounds[row][3 + axis][cell] = high;
    }
    bounds[row][6 + MASS_COLUMN][cell] = log2f(size) - 3;
    for (int column = 0; column < 5; column++) members[row][0][column][cell] = nodes[first][column];
    members[row][0][3 + WEIGHT_COLUMN][cell] = size, members[row][0][3 + PLACE_COLUMN][cell] = first;
}

/* A tree of two levels over points along a spiral. */
static CloudTree spiral(float beta) {
    const int top = CLOUD_ROWS - 1;
    for (int i = 0; i < POINTS; i++) {
        const float height = (i + 0.5f) / (POINTS / 2) - 1, ring = sqrtf(1 - height * height);
        memcpy(nodes[i], (float[]){ring * cosf(i / 9.f), ring * sinf(i / 9.f), height, 0.1f, powers[i] - 5}, 20);
        for (int column = 0; column < 5; column++) tiles[i / FAN][column][i % FAN] = nodes[i][column];
    }
    for (int leaf = 0; leaf < LEAVES; leaf++) fill_cell(leaf / FAN, leaf % FAN, leaf * FAN, FAN);
    for (int cell = 0; cell < FAN; cell++) {
        if (cell < top) fill_cell(top, cell, cell * FAN * FAN, FAN * FAN);
        else bounds[top][6 + MASS_COLUMN][cell] = members[top][0][3 + POWER_COLUMN][cell] = ABSENT;
    }
    /* Which candidates are dropped depends on the vectors' width, so the fineness is high enough to keep all. */
    return (CloudTree){
        nodes[0], tiles[0][0], bounds[0][0], members[0][0][0], children, CLOUD_ROWS, 2, 3, beta, 1e-12f, .fineness = 60,
    };
}

static void sphere(const Loops *loops, float beta) {
    static int32_t visited[2 * LEAVES], opened[CLOUD_ROWS], kept[2][2 * POINTS], counts[FAN];
    static int32_t rank[POINTS], neighbours[21];
    static float weights[2 * POINTS];
    static Source list[8 * POINTS];
    const CloudTree tree = spiral(beta);
    Group group = {0};
    for (int lane = 0; lane < FAN; lane++) {
        for (int axis = 0; axis < 3; axis++) group.place[axis][lane] = nodes[lane][axis];
        group.power[lane] = group.alert[lane] = nodes[lane][4], group.soft[lane] = 0.1f, group.own[lane] = lane;
    }
    for (int i = 0; i < POINTS; i++) rank[i] = i;
    for (int i = 0; i < 21; i++) neighbours[i] = FAN + uniform() * (POINTS - FAN);
    const Spokes spokes = {{0, 18}, {18, 21}, neighbours, rank};
    Lists lists = {visited, opened, .kept = {kept[0], kept[1], weights}};
    Sources sources = {list, counts};
    loops->find_sources(&tree, &group, &lists, &sources);
    show(lists.n_leaves), show(lists.n_rows);
    for (int moving = 0; moving < 2; moving++) {
        Totals totals;
        loops->sum_cloud(&tree, &group, &sources, &totals, moving);
        loops->sum_spokes(&tree, &group, &spokes, &totals, moving);
        for (int lane = 0; lane < FAN; lane++) {
            show(totals.cost[lane]), show(totals.degree[lane]);
            show(totals.force[0][lane]), show(totals.stiffness[lane]);
        }
    }
}

int main(void) {
    const Loops *found[3];
    for (int count = supported_loops(found), index = 0; index < count; index++) {
        state = 1;
        for (int i = 0; i < N; i++) x[i] = i + 0.9 * uniform(), powers[i] = -1.5f * log2f(uniform() + 1e-4f);
        printf("%s", found[index]->name);
        for (float beta = 0.75f; beta < 7; beta *= 2)
            circle(found[index], beta), blocks_and_gaps(found[index], beta), sphere(found[index], beta);
        printf("\n");
    }
}
