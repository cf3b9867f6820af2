/* certsat's IPASIR interface. Every answer of ipasir_solve has been verified by the checker.
 *
 * A solver is in one of three states: INPUT, SAT or UNSAT. Literals are any int32_t but 0 and INT32_MIN.
 * IPASIR has no error codes, so misuse or a failed self-check prints the reason and aborts the program.
 * Different solvers may be used on different threads. No thread runs between calls, so a process may fork then. */
#ifndef CERTSAT_IPASIR_H
#define CERTSAT_IPASIR_H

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

#ifdef __cplusplus
}
#endif

#endif
