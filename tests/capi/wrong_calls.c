/* Calls libnox wrongly in each way, and then from two threads. It prints each result. */

#include <pthread.h>
#include <stdio.h>

#include "nox.h"

static void show(char *result) {
    puts(result);
    nox_free(result);
}

static void *sum(void *arguments) {
    const char *source = "main(int n) { int s = 0; while (n > 0) { s += n--; } return s; }";
    return nox_run(source, arguments, NULL, NULL);
}

int main(void) {
    NoxCallbacks none = {0};
    show(nox_run(NULL, NULL, NULL, NULL));
    show(nox_run("\xff", NULL, NULL, NULL));
    show(nox_run("main() {}", "[", NULL, NULL));
    show(nox_run("main() {}", NULL, "{\"max_tme\": 1}", NULL));
    show(nox_run("main( {", NULL, NULL, NULL));
    show(nox_run("main() { yield 1; Env.get(\"HOME\"); }", NULL, NULL, &none));
    show(nox_run("main() { while (true) {} }", NULL, NULL, &none));
    nox_free(NULL);

    pthread_t threads[2];
    pthread_create(&threads[0], NULL, sum, "{\"n\": 10000}");
    pthread_create(&threads[1], NULL, sum, "{\"n\": 20000}");
    for (int i = 0; i < 2; i++) {
        void *result;
        pthread_join(threads[i], &result);
        show(result);
    }
    return 0;
}
