/* cc -shared -fPIC -Inox/capi samples/hosts/plugin.c -o text.so
 * echo 'main() { return Text.vowels("sandbox"); }' | nox run --plugin ./text.so - */

#include <string.h>

#include "nox_plugin.h"

static int64_t vowels(NoxContext *context, const char *text) {
    int64_t count = 0;
    context->yield(context->id, "counting");
    for (; *text; text++) {
        count += strchr("aeiou", *text) != NULL;
    }
    return count;
}

static const int ONE_STRING[] = {NOX_STRING};
static const NoxFunction FUNCTIONS[] = {{"vowels", 1, ONE_STRING, NOX_INT, (void *)vowels}};
static const NoxPlugin PLUGIN = {"Text", 1, FUNCTIONS};

const NoxPlugin *nox_plugin_init(void) {
    return &PLUGIN;
}
