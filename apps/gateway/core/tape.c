#include "core/tape.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "core/memory.h"
#include "core/section.h"
#include "core/tally.h"
#include "recorder/store.h"

enum {
    LEAD_SECONDS = 5, /* at least, and twice that at most, of what came before the first key */
    LONGEST_SECONDS = 60,
    MAX_WAITING = 32, /* tapes, for a disk that is slow */
};

static void check_folder_is_ours(gw_section *section, const char *folder)
{
    gw_section *other;
    for (size_t i = 0; (other = settings_section(section->settings, i)) != section; i++) {
        const char *theirs =
            strcmp(section_kind(other), "channel") ? NULL : section_path(other, "record");
        if (theirs && !strcmp(theirs, folder))
            section_warn(section, "record",
                         "[channel %s] records there too, and each will delete the other's overs "
                         "to make room",
                         section_name(other));
    }
}

static bool is_yes_or_no(const char *text)
{
    static const char *const words[] = {"yes", "no",   "true", "false", "on",
                                        "off", "none", "0",    "1",     NULL};
    const char *const *word = words;
    while (*word && strcasecmp(*word, text) != 0)
        word++;
    return *word;
}

recorder_settings recorder_configure(gw_section *section)
{
    recorder_settings settings = {.folder = section_path(section, "record")};
    if (!settings.folder)
        return settings;
    if (is_yes_or_no(section_text(section, "record", "")))
        section_fault(
            section, "record",
            "'record' names a folder, as in 'record = overs'; leave it out to record nothing");
    settings.most_bytes = (uint64_t)section_number(section, "record_mb", 100, 1, 1000000) * 1000000;
    struct stat about;
    if (stat(settings.folder, &about) == 0 && !S_ISDIR(about.st_mode))
        section_fault(section, "record", "%s is not a folder", settings.folder);
    section_check_writable(section, "record", settings.folder);
    check_folder_is_ours(section, settings.folder);
    return settings;
}

static bool is_worth_keeping(const gw_tape *tape)
{
    return tape->keys || tape->near_misses;
}

bool tape_take(gw_tape *tape, const media *item, bool in_over)
{
    const bool audible = item->kind == MEDIA_AUDIO || item->kind == MEDIA_CONCEALED;
    const bool silent = item->kind == MEDIA_PAUSE || item->kind == MEDIA_LOSS;
    const size_t lead = (size_t)LEAD_SECONDS * tape->rate_hz;
    const size_t count = audible ? item->count : silent && tape->count ? MIN(item->count, lead) : 0;
    if (!count)
        return false;
    if (!is_worth_keeping(tape) && tape->count > 2 * lead) {
        memmove(tape->samples, tape->samples + tape->count - lead, lead * sizeof *tape->samples);
        tape->count = lead;
    }
    if (tape->count + count > tape->room) {
        tape->room = (tape->count + count) * 3 / 2;
        tape->samples = must(reallocarray(tape->samples, tape->room, sizeof *tape->samples));
    }
    if (audible)
        td_convert(tape->samples + tape->count, TD_S16, item->frames, item->encoding, count);
    else
        memset(tape->samples + tape->count, 0, count * sizeof *tape->samples);
    tape->count += count;
    const bool paused = tape->count - tape->noted >= (size_t)tape->rate_hz * TAPE_PAUSE_MS / 1000;
    return is_worth_keeping(tape) &&
           (tape->count >= (size_t)LONGEST_SECONDS * tape->rate_hz || (paused && !in_over));
}

void tape_note(gw_tape *tape, const td_event *event)
{
    tape->keys += event->type == TD_KEY_DOWN;
    tape->near_misses += event->type == TD_NEAR_MISS;
    tape->noted = tape->count;
}

typedef struct saving {
    uv_work_t work;
    gw_tape tape;
    recording file;
    uint64_t most_bytes;
    char folder[];
} saving;

static unsigned waiting;

static void save(uv_work_t *work)
{
    /* One at a time, or two could both take the last room in a folder. */
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    const saving *job = work->data;
    td_error error;
    pthread_mutex_lock(&lock);
    const bool saved = store_save(job->folder, job->most_bytes, job->file.name, job->tape.samples,
                                  job->tape.count, job->tape.rate_hz, &error);
    pthread_mutex_unlock(&lock);
    if (!saved)
        report("%s: an over was not recorded: %s", job->folder, error.message);
    tally_add(saved ? TALLY_RECORDINGS : TALLY_DROPPED_RECORDINGS, 1);
}

static void on_saved(uv_work_t *work, int status)
{
    saving *job = work->data;
    (void)status;
    waiting--;
    free(job->tape.samples);
    free(job);
}

/* The time of day, but never twice the same millisecond, as it names the file. */
static struct timespec unique_time(void)
{
    static int64_t last_ms;
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const int64_t ms = (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
    last_ms = ms <= last_ms && ms > last_ms - 1000 ? last_ms + 1 : ms;
    return (struct timespec){(time_t)(last_ms / 1000), (long)(last_ms % 1000 * 1000000)};
}

void tape_end(gw_tape *tape, const recorder_settings *settings, uv_loop_t *loop)
{
    const bool wanted = settings && tape->count && is_worth_keeping(tape);
    if (wanted && waiting < MAX_WAITING) {
        const size_t bytes = strlen(settings->folder) + 1;
        saving *job = must_alloc(sizeof *job + bytes);
        *job = (saving){{.data = job},
                        *tape,
                        recording_named(unique_time(), tape->keys, tape->near_misses),
                        settings->most_bytes};
        memcpy(job->folder, settings->folder, bytes);
        waiting++;
        uv_queue_work(loop, &job->work, save, on_saved);
    } else {
        tally_add(TALLY_DROPPED_RECORDINGS, wanted);
        free(tape->samples);
    }
    *tape = (gw_tape){.rate_hz = tape->rate_hz};
}
