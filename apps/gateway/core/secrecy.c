#include "core/secrecy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>

#include "core/memory.h"
#include "core/stream_parts.h"

enum { MAX_HELD = 2 * (TD_MAX_KEYS + 1) }; /* the downs and ups of a number and its enter key */

typedef enum stage {
    DIALLING,
    ENTERING, /* the code */
    TRAILING, /* keys that follow without a pause may be more of it */
} stage;

typedef enum fate { SHOWN, HELD, HIDDEN } fate;

/* It has passed when either clock says so: a file is heard fast, and a quiet source not at all. */
typedef struct deadline {
    uint64_t samples, ms;
} deadline;

struct gw_secrecy {
    gw_stream *stream;
    stage stage;
    deadline until; /* the end of that stage */
    gw_alarm alarm;
    routed_call call; /* that waits for the code */
    char guard[SETTINGS_MAX_NAME + 1], code[LOCK_MAX_KEYS + 1];
    char session[SETTINGS_MAX_NAME + 1]; /* the guard that the caller has passed, until: */
    deadline session_until;
    lock_settings session_lock; /* a reload that changes the secret ends the session */

    /* In samples. A guarded number may be decided late, after a stall or at the end of the over.
     * The keys that followed it have then reached the plan, but are a code and no number. */
    uint64_t last_start, unasked_until;

    fate last_key;  /* which its end shares */
    unsigned risky; /* keys and near misses that no routed number accounts for */
    size_t held_count;
    struct held_key {
        td_event event;
        bool signalled, shown;
    } held[MAX_HELD];
};

static deadline after(const gw_secrecy *self, uint64_t ms)
{
    const gw_stream *stream = self->stream;
    return (deadline){pipeline_time(stream->line) + ms * stream->rate_hz / 1000,
                      stream->channel->now_ms + ms};
}

static bool has_passed(const gw_secrecy *self, deadline end)
{
    const deadline now = after(self, 0);
    return now.samples >= end.samples || now.ms >= end.ms;
}

static const guard_config *find_guard(const gw_secrecy *self)
{
    return guard_find(self->stream->channel->host->config->guards, self->guard);
}

/* ---- The verdict ---- */

static void trail(gw_secrecy *self)
{
    self->stage = TRAILING;
    self->until = after(self, td_plan_about(self->stream->channel->config->plan)->short_ms);
}

/* NULL lets the call through. */
static void conclude(gw_secrecy *self, const char *refusal)
{
    explicit_bzero(self->code, sizeof self->code);
    alarm_cancel(&self->alarm);
    trail(self);
    if (refusal) {
        const td_decision *was = &self->call.decision;
        td_decision denied = {
            .size = sizeof denied, TD_INVALID, was->when, was->channel, was->time, was->start};
        memcpy(denied.keys, was->keys, sizeof denied.keys);
        memcpy(denied.rule, was->rule, sizeof denied.rule);
        snprintf(denied.reason, sizeof denied.reason, "%s", refusal);
        self->call = (routed_call){.decision = denied};
        channel_count(self->stream->channel, COUNT_DENIED, 1);
    }
    stream_decide(self->stream, &self->call, self->guard, self->call.decision.keys);
}

static void tell_of_lock_out(const gw_secrecy *self, unsigned seconds)
{
    gw_channel *channel = self->stream->channel;
    channel_count(channel, COUNT_LOCK_OUTS, 1);
    channel_say(channel, "guard %s is locked for %u s after wrong codes", self->guard, seconds);
    gw_record record =
        channel_publish(channel, RECORD_LOCK_OUT,
                        json_pack("{s:n, s:n, s:o, s:o, s:i}", "type", "channel", "stream",
                                  json_text(self->stream->name.text), "guard",
                                  json_text(self->guard), "seconds", (int)seconds));
    record_free(&record);
}

static void try_code(gw_secrecy *self, const guard_config *guard)
{
    unsigned locked_s;
    const lock_verdict verdict = guard_try(guard, self->code, &locked_s);
    if (verdict == LOCK_OPENED) {
        memcpy(self->session, self->guard, sizeof self->session);
        self->session_lock = guard->lock;
        self->session_until = after(self, (uint64_t)guard->session_s * 1000);
    }
    conclude(self, verdict == LOCK_OPENED   ? NULL
                   : verdict == LOCK_LOCKED ? "the guard is locked after wrong codes"
                                            : "the code is wrong");
    if (verdict == LOCK_WRONG_AND_LOCKED)
        tell_of_lock_out(self, locked_s);
}

static void pass_time(gw_secrecy *self)
{
    if (self->stage == DIALLING || !has_passed(self, self->until))
        return;
    if (self->stage == ENTERING)
        conclude(self, "the code did not come in time");
    else
        self->stage = DIALLING;
}

static void ring(void *context)
{
    gw_secrecy *self = context;
    pass_time(self);
    if (self->stage == ENTERING)
        channel_set_alarm(self->stream->channel, &self->alarm, self->until.ms);
}

static bool is_in_session(const gw_secrecy *self, const guard_config *guard)
{
    return !strcmp(self->session, self->guard) && !has_passed(self, self->session_until) &&
           lock_same_secret(&self->session_lock, &guard->lock);
}

static void challenge(gw_secrecy *self, const routed_call *call, const char *name)
{
    gw_stream *stream = self->stream;
    self->call = *call;
    self->risky += LOCK_MIN_KEYS;
    snprintf(self->guard, sizeof self->guard, "%s", name);
    const guard_config *guard = find_guard(self);
    if (!guard || !guard_admits(guard, stream->vouched_for ? stream->name.text : NULL)) {
        conclude(self, "this caller may not dial it");
    } else if (!guard->lock.keys || is_in_session(self, guard)) {
        conclude(self, NULL);
    } else {
        self->stage = ENTERING;
        self->until = after(self, (uint64_t)guard->entry_s * 1000);
        channel_set_alarm(stream->channel, &self->alarm, self->until.ms);
        stream_answer(stream, ANSWER_CODE, NULL);
    }
}

/* ---- Keys ---- */

/* Returns whether the key belongs to the code. A star does not: it ends it, and may begin a number.
 */
static bool take_code_key(gw_secrecy *self, char key)
{
    const guard_config *guard = find_guard(self);
    const size_t count = strlen(self->code);
    if (self->stage == TRAILING) {
        trail(self);
    } else if (key == '*' || !guard) {
        conclude(self, "no code was given");
    } else if (key == '#' && !count) {
        return true; /* it has ended the number */
    } else if (key == '#') {
        try_code(self, guard);
    } else {
        self->code[count] = key;
        if (count + 1 >= guard->lock.keys)
            try_code(self, guard);
    }
    if (key == '*' || key == '#')
        self->stage = DIALLING;
    return key != '*';
}

static fate choose_fate(gw_secrecy *self, char key)
{
    pass_time(self);
    if (self->stage != DIALLING && take_code_key(self, key)) {
        pipeline_withhold_key(self->stream->line);
        return HIDDEN;
    }
    return HELD;
}

static void show_near_miss(gw_secrecy *self, const td_event *miss)
{
    td_event nameless = *miss;
    nameless.key = '?';
    nameless.low_hz = nameless.high_hz = NAN;
    self->risky++;
    stream_show_key(self->stream, &nameless, false, false);
}

/* SvxLink mutes only what its decoder reports, so it must learn at once that some key is down. */
static void tell_of_key(const gw_secrecy *self, bool down)
{
    gw_record record =
        channel_publish(self->stream->channel, RECORD_HIDDEN_KEY,
                        json_pack("{s:n, s:n, s:s, s:s}", "type", "channel", "stream",
                                  self->stream->name.text, "state", down ? "down" : "up"));
    record_free(&record);
}

void secrecy_take_key(gw_secrecy *self, const td_event *key, bool signalled)
{
    if (key->type == TD_NEAR_MISS) {
        show_near_miss(self, key);
        return;
    }
    tell_of_key(self, key->type == TD_KEY_DOWN);
    self->last_start = key->start;
    if (key->type == TD_KEY_DOWN)
        self->last_key = choose_fate(self, key->key);
    if (self->last_key == SHOWN) {
        stream_show_key(self->stream, key, signalled, true);
    } else if (self->last_key == HIDDEN) {
        self->risky += LOCK_MIN_KEYS;
    } else {
        if (self->held_count == MAX_HELD)
            memmove(self->held, self->held + 1, --self->held_count * sizeof *self->held);
        self->held[self->held_count++] = (struct held_key){*key, signalled, false};
    }
}

/* Marks the held keys that spell the number, and the enter key just after them. A decision may come
 * late, so the code may be among the rest. False if some are missing, as with flutter keys. */
static bool mark_number(gw_secrecy *self, const td_decision *number)
{
    const char *next = number->keys;
    char enter = *td_plan_about(self->stream->channel->config->plan)->enter_key;
    bool shown = false;
    for (struct held_key *key = self->held; key < self->held + self->held_count; key++) {
        if (key->event.type == TD_KEY_DOWN && key->event.start >= number->start) {
            shown = key->event.key == (*next ? *next : enter);
            enter = *next ? enter : '\0';
            next += shown && *next;
        }
        key->shown = shown;
    }
    return !*next;
}

/* Shows the keys that are marked, and forgets the rest. */
static void release(gw_secrecy *self, bool send_on)
{
    for (const struct held_key *key = self->held; key < self->held + self->held_count; key++) {
        self->last_key = key->shown ? SHOWN : HIDDEN;
        if (key->shown)
            stream_show_key(self->stream, &key->event, key->signalled, send_on);
        else if (!strchr("*#", key->event.key))
            self->risky += LOCK_MIN_KEYS;
    }
    explicit_bzero(self->held, self->held_count * sizeof *self->held);
    self->held_count = 0;
}

/* With `refused`, it neither counts as routed nor hangs up. */
static void decide_hidden(gw_secrecy *self, const td_decision *decision, bool refused)
{
    routed_call hidden = {.decision = {sizeof hidden.decision,
                                       refused ? TD_INVALID : decision->outcome, decision->when,
                                       decision->channel, decision->time, decision->start,
                                       .reason = "its keys are hidden, as they may hold a code"}};
    memset(hidden.decision.keys, '?', strlen(decision->keys));
    stream_decide(self->stream, &hidden, NULL, refused ? "" : decision->keys);
}

void secrecy_take_call(gw_secrecy *self, const routed_call *call, const td_decision *dialled)
{
    const td_decision *decision = &call->decision;
    const bool routed = decision->outcome == TD_ROUTED;
    const char *guard = number_guard(self->stream->channel->config->plan, dialled);
    if (self->stage == ENTERING)
        conclude(self, "no code was given");
    if (*dialled->keys && dialled->start < self->unasked_until) {
        release(self, false);
        decide_hidden(self, decision, true);
        return;
    }
    if (*guard)
        self->unasked_until = MAX(self->last_start, dialled->time) + 1;
    const bool whole = routed && mark_number(self, dialled);
    release(self, whole && !*guard);
    if (*guard) /* a code may follow, even if the number was refused */
        trail(self);
    if (*guard && routed)
        challenge(self, call, guard);
    else if (routed || !*decision->keys)
        stream_decide(self->stream, call, NULL, decision->keys);
    else
        decide_hidden(self, decision, *guard);
}

/* ---- The stream ---- */

void secrecy_over_ended(gw_secrecy *self)
{
    if (self->stage == TRAILING)
        self->stage = DIALLING;
}

void secrecy_stream_ended(gw_secrecy *self)
{
    if (self->stage == ENTERING)
        conclude(self, "no code was given");
    release(self, false);
    self->stage = DIALLING;
    *self->session = '\0'; /* the next to take this name may be somebody else */
}

bool secrecy_hides_audio(gw_secrecy *self)
{
    pass_time(self);
    return self->stage != DIALLING;
}

bool secrecy_was_at_risk(gw_secrecy *self)
{
    if (pipeline_phase(self->stream->line) != TD_PHASE_DIALLING)
        release(self, false);
    const bool risk = self->risky >= LOCK_MIN_KEYS || self->held_count || self->stage != DIALLING;
    self->risky = self->stage == DIALLING ? 0 : LOCK_MIN_KEYS;
    return risk;
}

gw_secrecy *secrecy_create(gw_stream *stream)
{
    gw_secrecy *self = must_alloc(sizeof *self);
    self->stream = stream;
    self->alarm = (gw_alarm){.ring = ring, .context = self};
    return self;
}

void secrecy_destroy(gw_secrecy *self)
{
    if (self)
        explicit_bzero(self, sizeof *self);
    free(self);
}
