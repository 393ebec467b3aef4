/* plain_host LIBRARY LIMITS SOURCE...
 *
 * Loads libnox with RTLD_LOCAL, and prints the result of each source, with everything allowed. It
 * sets no signal handler and no locale, and fails if either has changed after a run or in a callback.
 * A script yields "interrupt" to raise SIGINT, "again" to call libnox from the callback, "setenv" to
 * set LATE, and "small files" to lower the limit on their size. OPTIONS, if it is set, is given to
 * nox_run_with. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

#include "nox.h"

extern char **environ;

static __typeof__(nox_run) *run;
static __typeof__(nox_run_with) *run_with;
static __typeof__(nox_free) *release;
static char before[4096];

static void describe(char *text) {
    sigset_t mask;
    pthread_sigmask(SIG_BLOCK, NULL, &mask);
    text += sprintf(text, "%s", setlocale(LC_ALL, NULL));
    for (int number = 1; number < 32; number++) {
        struct sigaction action = {0};
        sigaction(number, NULL, &action);
        text += sprintf(text, " %d:%p:%d", number, action.sa_handler, sigismember(&mask, number));
    }
    for (char **variable = environ; *variable; variable++) {
        text += strncmp(*variable, "LATE=", 5) ? sprintf(text, " %.40s", *variable) : 0;
    }
}

static void check(void) {
    char now[sizeof before];
    describe(now);
    if (strcmp(before, now)) {
        fprintf(stderr, "before: %s\nnow:    %s\n", before, now);
        exit(1);
    }
}

static void show(char *result) {
    puts(result ? result : "null");
    release(result);
    check();
}

static void obey(void *user, const char *text, size_t length) {
    check();
    if (!strcmp(text, "interrupt")) {
        raise(SIGINT);
    } else if (!strcmp(text, "again")) {
        show(run("main() { return 7; }", NULL, NULL, NULL));
    } else if (!strcmp(text, "setenv")) {
        setenv("LATE", "1", 1);
    } else if (!strcmp(text, "small files")) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 20, 1 << 20});
    }
}

static int allow(void *user, const char *capability, const char *resource) {
    check();
    return 1;
}

static char **words;

static void *run_source(void *source) {
    NoxCallbacks callbacks = {NULL, obey, allow, NULL};
    const char *options = getenv("OPTIONS");
    show(options ? run_with(options, source, NULL, words[2], &callbacks)
                 : run(source, NULL, words[2], &callbacks));
    return NULL;
}

int main(int count, char **given) {
    words = given;
    signal(SIGINT, SIG_DFL); /* A shell ignores it in a background job. */
    describe(before);
    void *library = dlopen(words[1], RTLD_NOW | RTLD_LOCAL);
    if (!library) {
        fprintf(stderr, "%s\n", dlerror());
        return 1;
    }
    run = dlsym(library, "nox_run");
    run_with = dlsym(library, "nox_run_with");
    release = dlsym(library, "nox_free");
    for (int i = 3; i < count; i++) {
        if (words[i][0] == '&') { /* On a thread of its own, which then ends. */
            pthread_t thread;
            pthread_create(&thread, NULL, run_source, words[i] + 1);
            pthread_join(thread, NULL);
        } else {
            run_source(words[i]);
        }
    }
    return dlclose(library);
}
