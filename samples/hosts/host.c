/* make libnox && cc samples/hosts/host.c -Ibuild -Lbuild -lnox -Wl,-rpath,build -o build/host && build/host */

#include <stdio.h>
#include <string.h>

#include "nox.h"

static const char *SCRIPT =
    "main(int count) {\n"
    "    yield `on ${Env.system(\"os.name\")}`;\n"
    "    int total = 0;\n"
    "    for (int i = 1; i <= count; i++) { total += i; }\n"
    "    return total;\n"
    "}";

static void print(void *user, const char *text, size_t length) {
    fprintf(user, "%.*s\n", (int)length, text);
}

static int allow(void *user, const char *capability, const char *resource) {
    fprintf(user, "asked for %s of %s\n", capability, resource);
    return strcmp(capability, "env.system") == 0;
}

static double extend(void *user, const char *name, double used, double limit) {
    fprintf(user, "%s reached at %.0f\n", name, used);
    return limit < 10000 ? limit * 10 : 0;
}

int main(void) {
    NoxCallbacks callbacks = {stdout, print, allow, extend};
    char *result = nox_run(SCRIPT, "{\"count\": 1000}", "{\"max_instructions\": 1000}", &callbacks);
    if (result == NULL) {
        return 1;
    }
    puts(result);
    nox_free(result);
    return 0;
}
