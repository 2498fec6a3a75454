#include <dlfcn.h>
#include <pthread.h>
#include <stdio.h>

#include "dtmf.h"

static bool is_loaded(const char *soname)
{
    void *library = dlopen(soname, RTLD_LAZY | RTLD_NOLOAD);
    if (library)
        dlclose(library);
    return library;
}

static void check_version(void)
{
    const spandsp_version *ours = &drop_in_version;
    if (is_loaded(ours->other_soname) && !is_loaded(ours->soname))
        fprintf(stderr, "tonedial: this program uses %s, so it needs the other drop-in, %s\n",
                ours->other_soname, ours->other_drop_in);
}

void warn_of_other_version(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, check_version);
}
