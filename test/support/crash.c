/* Preloaded, it kills its process just before the KILL_AT-th call that puts a file's change on the disk. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

/* A node first makes files of its own, so calls count only once the file ARMED_BY is there. */
static void count(void) {
    static int calls;
    const char *armed_by = getenv("ARMED_BY");
    if ((!armed_by || access(armed_by, F_OK) == 0) && ++calls == atoi(getenv("KILL_AT"))) {
        raise(SIGKILL);
    }
}

int fsync(int file) {
    count();
    return ((int (*)(int))dlsym(RTLD_NEXT, "fsync"))(file);
}

int unlink(const char *path) {
    count();
    return ((int (*)(const char *))dlsym(RTLD_NEXT, "unlink"))(path);
}

int rename(const char *from, const char *to) {
    count();
    return ((int (*)(const char *, const char *))dlsym(RTLD_NEXT, "rename"))(from, to);
}
