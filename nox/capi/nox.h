/* Runs Nox scripts from C. Text is UTF-8. Any thread may call these, also from a callback. */

#ifndef NOX_H
#define NOX_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Each is called on the thread of nox_run, and is given `user` first. Any may be NULL, which as an
 * answer is no. A string lasts until the callback returns. */
typedef struct {
    void *user;

    /* One output. It ends in a NUL, but may have others within its length. */
    void (*on_yield)(void *user, const char *text, size_t length);

    /* Return 1 to allow, say, "file.read" of an absolute path, or "http.get" of a URL. */
    int (*on_permission)(void *user, const char *capability, const char *resource);

    /* A limit such as "max_instructions" is reached. Return a higher one to go on, or 0. */
    double (*on_limit)(void *user, const char *name, double used, double limit);
} NoxCallbacks;

/* Compiles and runs a script in a fresh sandbox.
 *
 * arguments: those of `main`, as a JSON object, or NULL.
 * limits:    a JSON object such as {"max_time": "5s"}, or NULL for the defaults.
 *
 * Returns the JSON that `nox run --json` prints, whatever went wrong, for nox_free to release.
 * It is NULL only if Nox itself could not start, or memory has run out. */
char *nox_run(const char *source, const char *arguments, const char *limits,
              const NoxCallbacks *callbacks);

/* As nox_run, with options as a JSON object, or NULL:
 *
 *   "isolation":           "process" or "fresh" to run in a confined worker; "none" by default.
 *   "workers":             how many may be busy at once.
 *   "require_confinement": a list of "seccomp", "landlock" and "rlimits".
 *
 * Calls with the same options share their workers, which end with the host. */
char *nox_run_with(const char *options, const char *source, const char *arguments,
                   const char *limits, const NoxCallbacks *callbacks);

void nox_free(char *result);

#ifdef __cplusplus
}
#endif

#endif
