#include "apps/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "apps/lib/base/clock.h"
#include "apps/lib/text/escape.h"

enum { BAR_CELLS = 30, LABEL_BYTES = 40, LINE_BYTES = 128 };

#define SAVE_CURSOR "\0337"
#define RESTORE_CURSOR "\0338"
#define NO_WRAP "\033[?7l"
#define WRAP "\033[?7h"
#define CLEAR_TO_END "\033[K"

static const double first_drawing_s = 0.3; /* a job that ends sooner shows nothing */
static const double between_drawings_s = 0.1;

progress progress_start(const audio_source *source, bool wanted)
{
    const char *terminal = getenv("TERM");
    const bool dumb = terminal && strcmp(terminal, "dumb") == 0;
    return (progress){.source = source,
                      .enabled = wanted && !dumb && isatty(STDERR_FILENO),
                      .next_s = clock_seconds() + first_drawing_s};
}

/* After the cursor and without moving it, as a line of keys may be under way. */
static void draw(progress *shown, const char *text)
{
    fprintf(stderr, SAVE_CURSOR NO_WRAP "  %s" CLEAR_TO_END WRAP RESTORE_CURSOR, text);
    shown->visible = true;
}

void progress_bar(progress *shown, double done, const char *label)
{
    if (!shown->enabled || clock_seconds() < shown->next_s)
        return;
    shown->next_s = clock_seconds() + between_drawings_s;
    char bar[BAR_CELLS + 1] = "", name[LABEL_BYTES], text[LINE_BYTES];
    for (int i = 0; i < BAR_CELLS; i++)
        bar[i] = i + 0.5 < done * BAR_CELLS ? '#' : '.';
    escape_terminal(name, sizeof name, label);
    snprintf(text, sizeof text, "[%s] %3.0f%%  %s", bar, 100 * fmin(done, 1), name);
    draw(shown, text);
}

void progress_show(progress *shown, const audio_block *block)
{
    const audio_source *source = shown->source;
    char text[LINE_BYTES];
    if (!source->live)
        progress_bar(shown, audio_source_done(source), source->name);
    else if (shown->enabled && !source->input &&
             level_meter_add(&shown->meter, source, block, text, sizeof text))
        draw(shown, text);
}

void progress_hide(progress *shown)
{
    if (shown->visible)
        fputs(CLEAR_TO_END, stderr);
    shown->visible = false;
}
