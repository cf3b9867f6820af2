/* Seats guests, one to a chair, and takes chairs away until that fails. It uses every IPASIR function, and exits 1 if
 * an answer is not the expected one. */
#include <stdio.h>
#include <stdlib.h>

#include "ipasir.h"

enum { GUESTS = 6, CHAIRS = 8 };

static int32_t sits(int guest, int chair) { return 1 + guest * CHAIRS + chair; }
static int32_t is_gone(int chair) { return INT32_MAX - chair; }

static void expect(int condition, const char *what) {
    if (!condition) {
        fprintf(stderr, "expected %s\n", what);
        exit(1);
    }
}

static void forbid_both(void *solver, int32_t first, int32_t second) {
    ipasir_add(solver, -first);
    ipasir_add(solver, -second);
    ipasir_add(solver, 0);
}

static int read_flag(void *flag) { return *(int *)flag; }

static void count_lemma(void *count, int32_t *clause) {
    int length = 0;
    while (clause[length] != 0) length++;
    expect(length <= CHAIRS, "no clause above the length that was asked for");
    ++*(int *)count;
}

static int solve_without(void *solver, int missing_chairs) {
    for (int chair = 0; chair < missing_chairs; chair++) ipasir_assume(solver, is_gone(chair));
    return ipasir_solve(solver);
}

int main(void) {
    void *solver = ipasir_init();
    int stop = 1, lemmas = 0, missing = 0;
    for (int guest = 0; guest < GUESTS; guest++) {
        for (int chair = 0; chair < CHAIRS; chair++) ipasir_add(solver, sits(guest, chair));
        ipasir_add(solver, 0);
        for (int chair = 0; chair < CHAIRS; chair++) {
            forbid_both(solver, sits(guest, chair), is_gone(chair));
            for (int other = 0; other < guest; other++) forbid_both(solver, sits(guest, chair), sits(other, chair));
        }
    }
    ipasir_set_learn(solver, &lemmas, CHAIRS, count_lemma);
    ipasir_set_terminate(solver, &stop, read_flag);
    expect(solve_without(solver, 3) == 0, "no answer while the flag is up");
    stop = 0;

    printf("%s\n", ipasir_signature());
    for (; solve_without(solver, missing) == 10; missing++) {
        printf("%d chairs:", CHAIRS - missing);
        for (int guest = 0; guest < GUESTS; guest++) {
            int chair = 0;
            while (ipasir_val(solver, sits(guest, chair)) < 0) chair++;
            expect(chair >= missing && chair < CHAIRS, "a chair that is there");
            printf(" %d", chair);
        }
        printf("\n");
    }
    printf("%d chairs are too few\n", CHAIRS - missing);
    expect(CHAIRS - missing == GUESTS - 1 && lemmas > 0, "to fail with one chair too few, after learning something");
    expect(ipasir_failed(solver, is_gone(0)) && !ipasir_failed(solver, -is_gone(0)), "the assumption to be blamed");
    ipasir_release(solver);
    return 0;
}
