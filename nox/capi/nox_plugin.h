/* What a plugin written in C gives Nox. It needs no library of Nox's to link against. */

#ifndef NOX_PLUGIN_H
#define NOX_PLUGIN_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Text is UTF-8. An argument lasts until the function returns. A result stays the plugin's, and is
 * copied at once; NULL is null. */
enum {
    NOX_INT = 0,    /* int64_t */
    NOX_DOUBLE = 1, /* double */
    NOX_BOOL = 2,   /* bool */
    NOX_STRING = 3, /* const char * */
    NOX_JSON = 4,   /* const char *, as JSON text */
    NOX_VOID = 5,   /* Only as a result. */

    /* Only as parameters. Each points to the first element, and NULL or 0 follows the last. */
    NOX_STRING_ARRAY = 6, /* const char ** */
    NOX_INT_ARRAY = 7,    /* const int64_t * */
    NOX_DOUBLE_ARRAY = 8  /* const double * */
};

/* Every function takes a pointer to one of these first. It is good until the function returns. */
typedef struct {
    int64_t id;
    void (*yield)(int64_t id, const char *text);
} NoxContext;

typedef struct {
    const char *name;
    int parameter_count; /* Without the context. */
    const int *parameter_tags;
    int result_tag;
    void *function;
} NoxFunction;

typedef struct {
    const char *name; /* The namespace. */
    int function_count;
    const NoxFunction *functions;
} NoxPlugin;

/* The plugin defines this. */
const NoxPlugin *nox_plugin_init(void);

#ifdef __cplusplus
}
#endif

#endif
