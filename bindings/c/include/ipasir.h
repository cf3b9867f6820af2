/* certsat's IPASIR interface. Every answer of ipasir_solve has been verified by the checker.
 *
 * A solver is in one of three states: INPUT, SAT or UNSAT. Literals are any int32_t but 0 and INT32_MIN.
 * IPASIR has no error codes, so misuse or a failed self-check prints the reason and aborts the program.
 * Different solvers may be used on different threads. No thread runs between calls, so a process may fork then. */
#ifndef CERTSAT_IPASIR_H
#define CERTSAT_IPASIR_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The name and version. */
const char *ipasir_signature(); /* Without `void`, since some IPASIR programs pass their solver. */

/* A new solver, in INPUT. If the environment variable CERTSAT_LIDRUP names a file, such as a.lidrup, it writes its
 * proof there, and the process's later solvers write theirs to a-2.lidrup, a-3.lidrup and so on. */
void *ipasir_init(void);

/* No part of IPASIR: a new solver that writes one LIDRUP proof of all its answers to this file, which is complete after
 * each of them. The name must be UTF-8. Returns NULL if the file cannot be made, or holds something else. */
void *certsat_init_with_proof(const char *path);

void ipasir_release(void *solver);

/* Extends the current clause, or ends it with 0. Goes to INPUT. */
void ipasir_add(void *solver, int32_t literal_or_zero);

/* Holds for the next call to ipasir_solve only. Goes to INPUT. */
void ipasir_assume(void *solver, int32_t literal);

/* Returns 10 and goes to SAT, 20 and goes to UNSAT, or 0 and goes to INPUT if it was told to terminate. */
int ipasir_solve(void *solver);

/* In SAT: the literal if it is true, else its negation. */
int32_t ipasir_val(void *solver, int32_t literal);

/* In UNSAT: 1 if the refutation uses this assumption, else 0. */
int ipasir_failed(void *solver, int32_t literal);

/* The search calls terminate(data) every few milliseconds, and stops if that is not 0. NULL turns it off. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));

/* Shows derived clauses of up to max_length literals, ended by 0 and valid during the call. NULL turns it off. */
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

/* An external propagator, as in IPASIR-UP. Each callback gets `data` first, and any of them may be NULL. They hear of the
 * observed variables, and may name only those. A breach of this contract prints its cause and aborts. */
typedef struct certsat_propagator {
    void *data;
    /* If not 0, it only checks models and gives clauses against them. */
    int is_lazy;
    /* These literals have become true, on the latest level. Those of level 0 stay so. */
    void (*notify_assignment)(void *data, const int32_t *literals, size_t count);
    void (*notify_new_decision_level)(void *data);
    /* All assignments above this level are taken back. ipasir_solve ends on level 0. */
    void (*notify_backtrack)(void *data, size_t level);
    /* Returns 0 to reject the model. It must then give a clause that the model falsifies, or observe a new variable. */
    int (*cb_check_found_model)(void *data, const int32_t *model, size_t count);
    /* Returns a literal to decide, or 0. */
    int32_t (*cb_decide)(void *data);
    /* Returns an implied literal, or 0. It is called until it gives 0 or repeats itself, before it hears of any of them. */
    int32_t (*cb_propagate)(void *data);
    /* Gives, one literal at a time and then 0, a clause with `literal` whose other literals were false before that. It is
     * asked only if a conflict needs it, and may be asked again. */
    int32_t (*cb_add_reason_clause_lit)(void *data, int32_t literal);
    /* Returns whether it has a clause to add, and may set *is_forgettable if it would give that again. */
    int (*cb_has_external_clause)(void *data, int *is_forgettable);
    /* Gives that clause, one literal at a time and then 0. */
    int32_t (*cb_add_external_clause_lit)(void *data);
} certsat_propagator;

/* The struct is copied. There can be one propagator at a time, and disconnecting it resets the observed variables. */
void certsat_connect_external_propagator(void *solver, const certsat_propagator *propagator);
void certsat_disconnect_external_propagator(void *solver);

/* A callback may call this. The search then starts again from level 0. */
void certsat_add_observed_var(void *solver, int32_t variable);
void certsat_remove_observed_var(void *solver, int32_t variable);
void certsat_reset_observed_vars(void *solver);

/* For callbacks: whether this observed variable has its value by a decision or an assumption. */
int certsat_is_decision(void *solver, int32_t literal);

/* For cb_decide: the search goes back to this level instead of deciding. */
void certsat_force_backtrack(void *solver, size_t level);

/* The checker takes a propagator's reasons and clauses as inputs. These give how many there are so far, and each of them.
 * UNSAT holds if they do. */
size_t certsat_assumed_count(void *solver);
void certsat_each_assumed(void *solver, void *data, void (*visit)(void *data, const int32_t *clause, size_t count));

#ifdef __cplusplus
}
#endif

#endif
