/* [svxlink]: keys go to the PTY of a receiver's DTMF_PTY, and commands to a logic's DTMF_CTRL_PTY.
 * SvxLink makes both anew at each start, so they are opened whenever they are there. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <termios.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/output.h"
#include "core/tally.h"
#include "core/template.h"

enum { TEND_MS = 500 };

/* SvxLink mutes while any key is down, and leaves this one out of its commands. */
static const char idle_key[] = "B";

typedef struct svxlink_settings {
    const char *decoder_path, *control_path, *command;
    bool mute_only;
} svxlink_settings;

typedef struct pty {
    const char *path; /* NULL if it is not used */
    int descriptor;
    int failure; /* the errno with which it could not be opened or written; 0 if it works */
} pty;

typedef struct svxlink {
    const char *command;
    bool mute_only;
    pty decoder, control;
    uv_timer_t timer;
} svxlink;

static void shut(pty *link)
{
    if (link->descriptor >= 0)
        close(link->descriptor);
    link->descriptor = -1;
}

/* A SvxLink that was killed leaves its link, and its PTY's number may go to someone's terminal. */
static bool is_left_over(const char *path)
{
    enum { SLACK_S = 2 };
    struct stat link, terminal;
    return !lstat(path, &link) && S_ISLNK(link.st_mode) && !stat(path, &terminal) &&
           terminal.st_ctime > link.st_mtime + SLACK_S;
}

static bool open_raw(pty *link)
{
    struct termios modes;
    if (is_left_over(link->path)) {
        errno = ESTALE;
        return false;
    }
    link->descriptor = open(link->path, O_RDWR | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
    if (link->descriptor < 0 || tcgetattr(link->descriptor, &modes) < 0)
        return false;
    cfmakeraw(&modes); /* an echo would hand SvxLink its own keys as commands */
    return tcsetattr(link->descriptor, TCSANOW, &modes) == 0;
}

/* Throws away what SvxLink has written, which is how its end is noticed, and opens the link. */
static void tend(pty *link)
{
    char echoed[4096];
    if (link->descriptor >= 0) {
        const ssize_t got = read(link->descriptor, echoed, sizeof echoed);
        if (got == 0 || (got < 0 && errno != EAGAIN))
            shut(link);
    }
    if (!link->path || link->descriptor >= 0)
        return;
    const bool opened = open_raw(link);
    const int failure = opened ? 0 : errno;
    if (!opened && !link->failure)
        report("svxlink: %s: %m; trying again until it works", link->path);
    else if (opened && link->failure)
        report("svxlink: %s: it works now", link->path);
    link->failure = failure;
    if (!opened)
        shut(link);
}

static void put(pty *link, const char *keys)
{
    tend(link);
    if (!link->path)
        return;
    const bool sent = write(link->descriptor, keys, strlen(keys)) == (ssize_t)strlen(keys);
    tally_add(TALLY_DROPPED_MESSAGES, !sent);
    if (link->descriptor >= 0)
        link->failure = sent ? 0 : ENOBUFS;
}

static bool is_keys(const char *text)
{
    return !text[strspn(text, TD_KEYS)];
}

static void take(void *state, gw_record *record)
{
    svxlink *out = state;
    if (record->type == RECORD_KEY_DOWN) {
        put(&out->decoder, out->mute_only ? idle_key : record_text(record, "key"));
    } else if (record->type == RECORD_KEY) {
        put(&out->decoder, " ");
    } else if (record->type == RECORD_HIDDEN_KEY) {
        put(&out->decoder, strcmp(record_text(record, "state"), "down") ? " " : idle_key);
    } else if (record->type == RECORD_DECISION && out->command) {
        char *keys = template_fill(out->command, record);
        if (is_keys(keys))
            put(&out->control, keys);
        else
            report("svxlink: '%s' is not sent, as it is not all keys", keys);
        free(keys);
    }
}

static void on_timer(uv_timer_t *timer)
{
    svxlink *out = timer->data;
    tend(&out->decoder);
    tend(&out->control);
}

static void *open_svxlink(uv_loop_t *loop, const void *context, td_error *error)
{
    (void)error;
    const svxlink_settings *settings = context;
    svxlink *out = must_alloc(sizeof *out);
    *out = (svxlink){settings->command, settings->mute_only,
                     .decoder = {settings->decoder_path, -1, 0},
                     .control = {settings->control_path, -1, 0}};
    uv_timer_init(loop, &out->timer);
    out->timer.data = out;
    uv_timer_start(&out->timer, on_timer, TEND_MS, TEND_MS);
    on_timer(&out->timer);
    return out;
}

static void close_svxlink(void *state)
{
    svxlink *out = state;
    shut(&out->decoder);
    shut(&out->control);
    uv_close((uv_handle_t *)&out->timer, free_handle_data);
}

static const void *configure(gw_section *section)
{
    svxlink_settings *settings = section_alloc(section, sizeof *settings);
    settings->decoder_path = section_path(section, "decoder_pty");
    settings->control_path = section_path(section, "control_pty");
    settings->command = section_text(section, "command", NULL);
    settings->mute_only = section_flag(section, "mute_only", false);
    if (settings->mute_only)
        section_require(section, "decoder_pty");
    if (settings->command)
        section_require(section, "control_pty");
    else
        section_require(section, settings->control_path ? "command" : "decoder_pty");
    if (settings->command) {
        template_check(section, "command", settings->command);
        char *bare = template_fill(settings->command, &(gw_record){0});
        if (!is_keys(bare))
            section_fault(section, "command", "a command is made of keys and fields: 2#{target}#");
        free(bare);
    }
    return settings;
}

static bool check(void *state, td_error *error)
{
    const svxlink *out = state;
    const pty *link = out->decoder.failure ? &out->decoder : &out->control;
    return !link->failure || fail(error, "%s: %s", link->path, strerror(link->failure));
}

static bool needs_plan(const void *settings)
{
    return ((const svxlink_settings *)settings)->command;
}

const gw_output svxlink_output = {
    .section = "svxlink",
    .routed_only = true,
    .configure = configure,
    .open = open_svxlink,
    .take = take,
    .close = close_svxlink,
    .check = check,
    .needs_plan = needs_plan,
};
