/* inspecting_host LIBRARY CODE: has libnox start its Python, and then runs the code in that. */

#include <dlfcn.h>

#include "nox.h"

int main(int count, char **words) {
    void *library = dlopen(words[1], RTLD_NOW | RTLD_LOCAL);
    __typeof__(nox_run) *run = dlsym(library, "nox_run");
    int (*take_lock)(void) = dlsym(library, "PyGILState_Ensure");
    int (*run_python)(const char *) = dlsym(library, "PyRun_SimpleString");
    if (!run("main() {}", NULL, NULL, NULL)) {
        return 1;
    }
    take_lock();
    return run_python(words[2]);
}
