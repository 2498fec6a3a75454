/* Preloaded, this makes a card fail at the two moments at which PortAudio 19.6 hangs. A real card
 * meets them only by chance. */
#include <errno.h>

#ifdef AT_START
int snd_pcm_start(void)
{
    return -EIO;
}
#else
#include <dlfcn.h>
#include <pthread.h>
#include <string.h>

int snd_pcm_poll_descriptors_revents(void)
{
    return -EIO;
}

/* The hang also needs a variable that PortAudio leaves unset to be other than 0. */
static void *(*body)(void *);

__attribute__((noinline)) static void soil_stack(void)
{
    char stack[16384];
    memset(stack, 1, sizeof stack);
    __asm__ volatile("" : : "r"(stack) : "memory");
}

static void *soiled_thread(void *argument)
{
    soil_stack();
    return body(argument);
}

int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument)
{
    __typeof__(pthread_create) *create = dlsym(RTLD_NEXT, "pthread_create");
    Dl_info from;
    if (!dladdr(start, &from) || !from.dli_fname || !strstr(from.dli_fname, "portaudio"))
        return create(thread, attributes, start, argument);
    body = start;
    return create(thread, attributes, soiled_thread, argument);
}
#endif
