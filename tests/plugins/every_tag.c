/* A plugin with each tag. It declares the ABI for itself, as one for the Kotlin implementation does.
 * With -DLAST_TAG=n, its last function has that tag for its parameter, and with -DLAST_RESULT=n
 * for its result. */

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#ifndef LAST_TAG
#define LAST_TAG 0
#endif
#ifndef LAST_RESULT
#define LAST_RESULT 5
#endif

typedef struct { int64_t id; void (*yield)(int64_t, const char *); } Context;
typedef struct { const char *name; int count; int *tags; int result; void *pointer; } Function;
typedef struct { const char *name; int count; Function *functions; } Manifest;

static char buffer[200];

static int64_t negate(Context *c, int64_t n) { return -n; }
static double scale(Context *c, double x, bool twice) { return twice ? 2 * x : x; }
static bool is_empty(Context *c, const char *text) { return !*text; }
static const char *nothing(Context *c) { return NULL; }
static const char *garbled(Context *c) { return "\xff"; }
static const char *unquote(Context *c, const char *text) { return text; }

static const char *wrap(Context *c, const char *json) {
    snprintf(buffer, sizeof buffer, "{\"was\": %s}", json);
    return buffer;
}

static const char *join(Context *c, const char **texts) {
    int length = buffer[0] = 0;
    while (*texts) {
        length += snprintf(buffer + length, sizeof buffer - length, "<%s>", *texts++);
    }
    return buffer;
}

static int64_t intAt(Context *c, const int64_t *numbers, int64_t i) { return numbers[i]; }
static double doubleAt(Context *c, const double *numbers, int64_t i) { return numbers[i]; }

static void count(Context *c, int64_t n) {
    for (int i = 0; i < n; i++) {
        snprintf(buffer, sizeof buffer, "%d \xc3\xa9", i);
        c->yield(c->id, buffer);
    }
}

static Function FUNCTIONS[] = {
    {"negate", 1, (int[]){0}, 0, negate},    {"scale", 2, (int[]){1, 2}, 1, scale},
    {"isEmpty", 1, (int[]){3}, 2, is_empty}, {"nothing", 0, NULL, 3, nothing},
    {"garbled", 0, NULL, 3, garbled},        {"unquote", 1, (int[]){3}, 4, unquote},
    {"wrap", 1, (int[]){4}, 4, wrap},        {"join", 1, (int[]){6}, 3, join},
    {"intAt", 2, (int[]){7, 0}, 0, intAt},   {"doubleAt", 2, (int[]){8, 0}, 1, doubleAt},
    {"count", 1, (int[]){LAST_TAG}, LAST_RESULT, count},
};
static Manifest MANIFEST = {"C", sizeof FUNCTIONS / sizeof *FUNCTIONS, FUNCTIONS};

Manifest *nox_plugin_init(void) { return &MANIFEST; }
