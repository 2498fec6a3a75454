#include "apps/cli/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <stddef.h>

#include "apps/lib/audio/source.h"

static atomic_bool noted;

static void note(int number)
{
    (void)number;
    noted = true;
    audio_sources_end();
}

static void catch_once(int number)
{
    const struct sigaction action = {.sa_handler = note, .sa_flags = SA_RESETHAND | SA_RESTART};
    struct sigaction old;
    /* A shell's background jobs ignore SIGINT, and must go on doing so. */
    if (sigaction(number, NULL, &old) == 0 && old.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

void interrupt_catch(void)
{
    catch_once(SIGINT);
    catch_once(SIGTERM);
}

bool interrupted(void)
{
    return noted;
}
