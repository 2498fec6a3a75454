/* libunistring is loaded when it is first needed, which is seldom: linked in, it would slow the
 * start of every command. */
#include "apps/lib/text/accents.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <string.h>

static struct {
    uint8_t *(*normalize)(const void *form, const uint8_t *text, size_t size, uint8_t *room,
                          size_t *result_size);
    const void *forms[ACCENT_FORMS];
} unistring;

static void load(void)
{
    void *library = dlopen("libunistring.so.5", RTLD_NOW);
    if (!library)
        library = dlopen("libunistring.so.2", RTLD_NOW);
    if (library && (unistring.forms[ACCENTS_COMPOSED] = dlsym(library, "uninorm_nfc")) &&
        (unistring.forms[ACCENTS_DECOMPOSED] = dlsym(library, "uninorm_nfd")))
        unistring.normalize = dlsym(library, "u8_normalize");
}

char *accents_rewrite(const char *text, accent_form form)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load);
    size_t size;
    return unistring.normalize
               ? (char *)unistring.normalize(unistring.forms[form], (const uint8_t *)text,
                                             strlen(text) + 1, NULL, &size)
               : NULL;
}
