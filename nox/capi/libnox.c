/* Starts Python inside a host, without changing the host's signals or locale, and calls bridge.py. */

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>

#include "environment.h" /* EXECUTABLE and START, which build.py writes. */
#include "nox.h"

/* Python expects a failed write to be an error, but by default these signals end the process. So
 * they are blocked on the calling thread, and on Nox's own threads, which inherit its mask. */
static const int WRITE_SIGNALS[] = {SIGPIPE, SIGXFSZ};
enum { WRITE_SIGNAL_COUNT = sizeof WRITE_SIGNALS / sizeof *WRITE_SIGNALS };

typedef struct {
    NoxCallbacks host;
    sigset_t mask, pending; /* As the host left them. */
} Call;

static void enter_nox(Call *call) {
    sigset_t blocked;
    sigemptyset(&blocked);
    for (int i = 0; i < WRITE_SIGNAL_COUNT; i++) {
        sigaddset(&blocked, WRITE_SIGNALS[i]);
    }
    pthread_sigmask(SIG_BLOCK, &blocked, &call->mask);
    sigpending(&call->pending);
}

/* Discards the signals that Nox's writes have raised, before the host could get them. */
static void leave_nox(Call *call) {
    sigset_t pending, one;
    sigpending(&pending);
    for (int i = 0; i < WRITE_SIGNAL_COUNT; i++) {
        int number = WRITE_SIGNALS[i];
        if (sigismember(&pending, number) && !sigismember(&call->pending, number)) {
            sigemptyset(&one);
            sigaddset(&one, number);
#ifdef __APPLE__
            sigwait(&one, &number);
#else
            sigtimedwait(&one, NULL, &(struct timespec){0});
#endif
        }
    }
    pthread_sigmask(SIG_SETMASK, &call->mask, NULL);
}

static void on_yield(void *user, const char *text, size_t length) {
    Call *call = user;
    leave_nox(call);
    call->host.on_yield(call->host.user, text, length);
    enter_nox(call);
}

static int on_permission(void *user, const char *capability, const char *resource) {
    Call *call = user;
    leave_nox(call);
    int answer = call->host.on_permission(call->host.user, capability, resource);
    enter_nox(call);
    return answer;
}

static double on_limit(void *user, const char *name, double used, double limit) {
    Call *call = user;
    leave_nox(call);
    double answer = call->host.on_limit(call->host.user, name, used, limit);
    enter_nox(call);
    return answer;
}

/* Extension modules look for Python's symbols in the global scope, where RTLD_LOCAL puts none. */
static void publish_python(void) {
    Dl_info python;
    if (dladdr(Py_GetVersion(), &python)) {
        dlopen(python.dli_fname, RTLD_NOW | RTLD_GLOBAL | RTLD_NOLOAD);
    }
}

static bool initialise_python(void) {
    PyPreConfig early;
    PyPreConfig_InitIsolatedConfig(&early); /* It leaves the locale, and reads no variables. */
    early.utf8_mode = 1;
    PyStatus status = Py_PreInitialize(&early);
    if (!PyStatus_Exception(status)) {
        PyConfig config;
        PyConfig_InitIsolatedConfig(&config);
        status = PyConfig_SetBytesString(&config, &config.executable, EXECUTABLE);
        if (!PyStatus_Exception(status)) {
            status = Py_InitializeFromConfig(&config);
        }
        PyConfig_Clear(&config);
    }
    if (PyStatus_Exception(status)) {
        fprintf(stderr, "libnox cannot start %s: %s\n", EXECUTABLE,
                status.err_msg ? status.err_msg : "it has exited");
        return false;
    }
    PyEval_SaveThread();
    return true;
}

static void interrupt_by_default(int number) {
    signal(number, SIG_DFL);
    raise(number);
}

static PyObject *bridge;

static void start(void) {
    /* The first import of `signal` takes SIGINT if it has the default action. So START makes that
     * import, while a handler that does the same stands in. */
    struct sigaction interrupt;
    sigaction(SIGINT, NULL, &interrupt);
    if (interrupt.sa_handler == SIG_DFL) {
        signal(SIGINT, interrupt_by_default);
    }
    publish_python();
    if (Py_IsInitialized() || initialise_python()) {
        PyGILState_STATE state = PyGILState_Ensure();
        PyObject *names = PyDict_New();
        PyObject *done = names ? PyRun_String(START, Py_file_input, names, names) : NULL;
        if (done) {
            bridge = Py_XNewRef(PyDict_GetItemString(names, "nox_run"));
        } else {
            PyErr_WriteUnraisable(NULL);
        }
        Py_XDECREF(done);
        Py_XDECREF(names);
        PyGILState_Release(state);
    }
    struct sigaction now;
    sigaction(SIGINT, NULL, &now);
    if (now.sa_handler == interrupt_by_default) {
        sigaction(SIGINT, &interrupt, NULL);
    }
}

char *nox_run(const char *source, const char *arguments, const char *limits,
              const NoxCallbacks *callbacks) {
    return nox_run_with(NULL, source, arguments, limits, callbacks);
}

char *nox_run_with(const char *options, const char *source, const char *arguments,
                   const char *limits, const NoxCallbacks *callbacks) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    Call call = {.host = callbacks ? *callbacks : (NoxCallbacks){0}};
    NoxCallbacks relays = {
        &call,
        call.host.on_yield ? on_yield : NULL,
        call.host.on_permission ? on_permission : NULL,
        call.host.on_limit ? on_limit : NULL,
    };
    char *result = NULL;
    enter_nox(&call);
    pthread_once(&once, start);
    if (bridge) {
        PyGILState_STATE state = PyGILState_Ensure();
        PyObject *json = PyObject_CallFunction(bridge, "yyyyN", options, source, arguments, limits,
                                               PyLong_FromVoidPtr(&relays));
        if (json) {
            result = strdup(PyBytes_AS_STRING(json));
            Py_DECREF(json);
        } else {
            PyErr_WriteUnraisable(bridge);
        }
        PyGILState_Release(state);
    }
    leave_nox(&call);
    return result;
}

void nox_free(char *result) { free(result); }
