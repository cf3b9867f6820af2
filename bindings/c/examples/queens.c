/* Counts the ways to place eight queens. Clauses put a queen in each row, and a propagator keeps them apart. */
#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

enum { SIZE = 8, SQUARES = SIZE * SIZE };

/* Variable 1 + SIZE * row + column is a queen on that square. */
struct board {
    int32_t trail[SQUARES];
    size_t length, level, level_starts[SQUARES];
    int value[SQUARES + 1];
    /* The queen that has ruled out each square, and how much of a reason is given. */
    int32_t attacker[SQUARES + 1];
    int given;
    /* The next square to look at in this round of propagation. */
    int32_t next;
};

static int attacks(int32_t queen, int32_t square) {
    int rows = abs((queen - 1) / SIZE - (square - 1) / SIZE), columns = abs((queen - 1) % SIZE - (square - 1) % SIZE);
    return queen != square && (rows == 0 || columns == 0 || rows == columns);
}

static void assign(void *data, const int32_t *literals, size_t count) {
    struct board *board = data;
    for (size_t i = 0; i < count; i++) {
        board->trail[board->length++] = literals[i];
        board->value[abs(literals[i])] = literals[i];
    }
}

static void open_level(void *data) {
    struct board *board = data;
    board->level_starts[board->level++] = board->length;
}

static void backtrack(void *data, size_t level) {
    struct board *board = data;
    while (board->length > board->level_starts[level]) board->value[abs(board->trail[--board->length])] = 0;
    board->level = level;
}

static int32_t propagate(void *data) {
    struct board *board = data;
    while (board->next++ < SQUARES) {
        for (size_t i = 0; i < board->length && board->value[board->next] >= 0; i++) {
            if (board->trail[i] > 0 && attacks(board->trail[i], board->next)) {
                board->attacker[board->next] = board->trail[i];
                return -board->next;
            }
        }
    }
    return board->next = 0;
}

static int32_t reason(void *data, int32_t literal) {
    struct board *board = data;
    int32_t clause[] = {literal, -board->attacker[-literal], 0};
    int32_t next = clause[board->given];
    board->given = (board->given + 1) % 3;
    return next;
}

int main(void) {
    static struct board board;
    certsat_propagator propagator = {
        .data = &board,
        .notify_assignment = assign,
        .notify_new_decision_level = open_level,
        .notify_backtrack = backtrack,
        .cb_propagate = propagate,
        .cb_add_reason_clause_lit = reason,
    };
    void *solver = ipasir_init();
    certsat_connect_external_propagator(solver, &propagator);
    for (int32_t square = 1; square <= SQUARES; square++) {
        certsat_add_observed_var(solver, square);
        ipasir_add(solver, square);
        if (square % SIZE == 0) ipasir_add(solver, 0);
    }
    int count = 0;
    for (; ipasir_solve(solver) == 10; count++) {
        int32_t queens[SQUARES + 1] = {0}, found = 0;
        for (int32_t square = 1; square <= SQUARES; square++) {
            if (ipasir_val(solver, square) > 0) queens[found++] = -square;
        }
        for (int32_t i = 0; i <= found; i++) ipasir_add(solver, queens[i]);
    }
    printf("There are %d ways, if the propagator's %zu clauses hold.\n", count, certsat_assumed_count(solver));
    ipasir_release(solver);
    return count != 92;
}
