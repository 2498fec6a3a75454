#include "core/guards.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/sync.h"

#define STATE_HEAD "tonedial-guard 1 "

/* ---- Settings. No fault quotes a secret ---- */

static void read_lock(gw_section *section, lock_settings *lock)
{
    td_error error;
    const char *pin = section_text(section, "pin", NULL),
               *seed = section_text(section, "totp", NULL);
    if (pin && seed)
        section_fault(section, "totp", "a guard asks for a PIN or for a one-time code, not both");
    if (pin && !lock_read_pin(lock, pin, &error))
        section_fault(section, "pin", "%s", error.message);
    if (seed && !lock_read_seed(lock, seed, &error))
        section_fault(section, "totp", "%s", error.message);
    if (seed)
        lock->keys = section_number(section, "digits", 6, 6, 8);
    else if (section_text(section, "digits", NULL))
        section_fault(section, "digits",
                      "'digits' is the length of a one-time code, and needs 'totp'");
    lock->tries = section_number(section, "tries", 3, 1, 100);
    lock->first_seconds = section_number(section, "lock_s", 60, 1, LOCK_LONGEST_SECONDS);
}

/* systemd names the one folder that a service may write to. */
static const char *read_state_path(gw_section *section)
{
    const char *stated = section_path(section, "state"), *folder = getenv("STATE_DIRECTORY");
    if (stated)
        return stated;
    char *path = format_text("%.*s%sguard-%s.state", folder ? (int)strcspn(folder, ":") : 0,
                             folder ? folder : "", folder ? "/" : "", section_name(section));
    return section_resolve(section, section_own(section, path, free));
}

/* Whether a guard may write over what is there. */
static bool is_state_file(const char *path)
{
    struct stat about;
    if (stat(path, &about) < 0)
        return true;
    char head[sizeof STATE_HEAD] = "";
    FILE *file = S_ISREG(about.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    const bool ours = !fgets(head, sizeof head, file) || !*head || !strcmp(head, STATE_HEAD);
    fclose(file);
    return ours;
}

static void check_state_file(gw_section *section, const char *path)
{
    section_check_writable(section, "state", path);
    section_claim(section, "state", path);
    if (section_text(section, "state", NULL) && !is_state_file(path))
        section_fault(section, "state", "%s is not a guard's file: name one that is new", path);
}

guard_config *guard_configure(gw_section *section, const guard_config *others)
{
    guard_config *guard = section_alloc(section, sizeof *guard);
    guard->section = section;
    guard->name = section_name(section);
    if (guard_find(others, guard->name))
        section_fault(section, NULL, "there is a [guard %s] already", guard->name);
    if (!*guard->name || strpbrk(guard->name, "/ "))
        section_fault(section, NULL,
                      "a guard has the name that a plan's rules give it, as in [guard sysop]");
    section_keep_secret(section);
    read_lock(section, &guard->lock);
    for (; others; others = others->next)
        if (guard->lock.seed_bytes && lock_same_secret(&guard->lock, &others->lock))
            section_fault(section, "totp",
                          "[guard %s] has this secret too, so each code would be valid twice",
                          others->name);
    guard->users = section_list(section, "users");
    if (!guard->lock.keys && !guard->users)
        section_fault(section, NULL, "this [guard] needs 'pin', 'totp' or 'users'");
    guard->entry_s = section_number(section, "entry_s", 20, 1, 600);
    guard->session_s = section_number(section, "session_s", 0, 0, 86400);
    guard->state_path = read_state_path(section);
    if (guard->lock.keys)
        check_state_file(section, guard->state_path);
    return guard;
}

bool plan_has_guard(const td_plan *plan, const char *name)
{
    const td_plan_rule *rule;
    for (size_t i = 0; plan && (rule = td_plan_rule_at(plan, i)); i++)
        if (*rule->guard && (!name || !strcasecmp(rule->guard, name)))
            return true;
    return false;
}

void guards_check_plan(gw_section *channel, const td_plan *plan, const guard_config *guards)
{
    for (uint32_t state = 1; state <= td_plan_about(plan)->states; state++) {
        const td_plan_rule *rule = td_plan_state_rule(plan, state);
        if (!rule || !*rule->guard)
            continue;
        if (!guard_find(guards, rule->guard))
            section_fault(channel, "plan", "its rule %s needs a [guard %s]", rule->name,
                          rule->guard);
        for (const char *key = TD_KEYS; *key; key++)
            if (td_plan_next(plan, state, *key) != TD_NO_STATE)
                section_fault(channel, "plan",
                              "a number of the guarded rule %s is the start of a longer one, which "
                              "its code could dial",
                              rule->name);
    }
}

const guard_config *guard_find(const guard_config *guards, const char *name)
{
    while (guards && strcasecmp(guards->name, name) != 0)
        guards = guards->next;
    return guards;
}

bool guard_admits(const guard_config *guard, const char *user)
{
    for (const char *const *each = guard->users; user && each && *each; each++)
        if (!strcasecmp(*each, user))
            return true;
    return !guard->users;
}

/* ---- What is remembered: one line in a file, and the same in memory in case that fails ---- */

typedef struct memory {
    struct memory *next;
    char name[SETTINGS_MAX_NAME + 1];
    lock_state state;
} memory;

static void load_state(const char *path, lock_state *state)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    if (fscanf(file, STATE_HEAD "%18" SCNd64 " %18" SCNd64 " %18" SCNd64, &state->used_step,
               &state->wrong, &state->locked_until) != 3) {
        report("%s is damaged, so the present one-time code counts as used", path);
        *state = (lock_state){.used_step = time(NULL) / LOCK_STEP_SECONDS};
    }
    fclose(file);
}

/* In place and at one length, so that it takes no time and a crash leaves no half. */
static void save_state(const char *path, const lock_state *state)
{
    char line[80];
    const int length =
        snprintf(line, sizeof line, STATE_HEAD "%12" PRId64 " %12" PRId64 " %12" PRId64 "\n",
                 state->used_step, state->wrong, state->locked_until);
    const int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
    if (file < 0 || write(file, line, (size_t)length) != length)
        report("%s: %m; a restart will forget used codes and wrong tries", path);
    else
        sync_soon(path);
    if (file >= 0)
        close(file);
}

static int64_t time_of_boot(void)
{
    struct timespec up;
    return clock_gettime(CLOCK_BOOTTIME, &up) == 0 ? time(NULL) - up.tv_sec : 0;
}

static lock_state *recall(const guard_config *guard)
{
    static memory *memories;
    memory *each = memories;
    while (each && strcasecmp(each->name, guard->name) != 0)
        each = each->next;
    if (!each) {
        each = must_alloc(sizeof *each);
        snprintf(each->name, sizeof each->name, "%s", guard->name);
        load_state(guard->state_path, &each->state);
        /* A command may have cut the power before its code had reached the disk. */
        if (guard->lock.seed_bytes)
            lock_use_up(&each->state, time_of_boot());
        each->next = memories;
        memories = each;
    }
    return &each->state;
}

lock_verdict guard_try(const guard_config *guard, const char *code, unsigned *locked_s)
{
    const time_t now = time(NULL);
    lock_state *state = recall(guard);
    const lock_verdict verdict = lock_try(&guard->lock, state, code, now);
    save_state(guard->state_path, state);
    *locked_s = lock_is_locked(state, now) ? (unsigned)(state->locked_until - now) : 0;
    return verdict;
}
