#include "detect/profile.h"

#include <math.h>
#include <string.h>

#include "common/error.h"
#include "common/sized.h"

static const struct {
    const char *name;
    td_profile limits;
} profiles[] = {
    /* Q.24 table A-1, AT&T: take 1.5% and refuse 3.5%; take 40 ms and refuse 23; a pause is 40 ms
     * and a break 10, or 20 for a lost packet; take -25 dBm0 and refuse -55. It asks for +4 to
     * -8 dB of twist; radios send up to 15 either way, and small loudspeakers in a room +24. */
    {"default", {sizeof(td_profile), 2.5f, 30, 27, -50, 24, 16, 0, 0}},
    /* NTT: take 1.8% and refuse 3.0%; take 40 ms and refuse 24; a pause is 30 ms; take -24 dBm and
     * refuse -29. */
    {"ntt", {sizeof(td_profile), 2.4f, 31, 21, -26.5f, 24, 16, 0, 0}},
    /* Paging encoders send 20 ms of tone and 20 ms of pause. */
    {"fast", {sizeof(td_profile), 2.5f, 14, 10, -50, 24, 16, 0, 0}},
};

// clang-format off
#define LIMITS(ROW) \
    ROW(max_frequency_error_pct, 0.1f, 4, "how far either tone may be off") \
    ROW(min_tone_ms, 14, 120, "the shortest tone that counts as a key") \
    ROW(min_pause_ms, 10, 1000, "the shortest pause between two keys") \
    ROW(min_level_dbm0, -70, 0, "the louder tone's lowest level") \
    ROW(max_high_twist_db, 0, 30, "how much louder the high tone may be than the low") \
    ROW(max_low_twist_db, 0, 30, "how much louder the low tone may be than the high") \
    ROW(noise_margin_db, -10, 30, \
        "higher: fewer false keys from noise, but more faint keys are missed") \
    ROW(voice_margin_db, -60, 60, \
        "higher: fewer false keys from voices, but more keys under them are missed")

/* The help is in a table of its own, so that firmware which never shows it leaves it out. */
#define FIELD(name, lowest, highest, help) {offsetof(td_profile, name), #name, lowest, highest},
#define HELP(name, lowest, highest, help) {#name, help, lowest, highest},
// clang-format on

static const struct field {
    size_t offset;
    const char *name;
    float lowest, highest;
} fields[] = {LIMITS(FIELD)};

static const td_profile_limit helps[] = {LIMITS(HELP)};

enum { PROFILES = sizeof profiles / sizeof *profiles, FIELDS = sizeof fields / sizeof *fields };

static float *field_of(td_profile *profile, size_t index)
{
    return (float *)((char *)profile + fields[index].offset);
}

void td_profile_init(td_profile *profile, size_t size)
{
    td_sized_write(profile, size, &profiles[0].limits, sizeof(td_profile));
}

td_status td_profile_read(td_profile *ours, const td_profile *theirs, td_error *error)
{
    *ours = profiles[0].limits;
    const td_status status =
        theirs ? td_sized_read(ours, sizeof *ours, theirs, "td_profile", error) : TD_OK;
    for (size_t i = 0; status == TD_OK && i < FIELDS; i++) {
        const struct field *limit = &fields[i];
        const float value = *field_of(ours, i);
        if (!(value >= limit->lowest && value <= limit->highest))
            return td_fail(error, TD_ERR_ARGUMENT, "%s is %g: it must be %g to %g", limit->name,
                           value, limit->lowest, limit->highest);
    }
    return status;
}

typedef struct {
    const char *text;
    int length;
} word;

static word trimmed(const char *from, const char *to)
{
    while (from < to && strchr(" \t\r\n", *from))
        from++;
    while (from < to && strchr(" \t\r\n", to[-1]))
        to--;
    return (word){from, (int)(to - from)};
}

static bool spells(word typed, const char *name)
{
    for (int i = 0; i < typed.length; i++) {
        const char c = typed.text[i];
        if ((c == '-' ? '_' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) != name[i])
            return false;
    }
    return name[typed.length] == '\0';
}

/* Not strtod, whose decimal point follows the locale. */
static bool read_number(word typed, float *number)
{
    const bool has_sign = typed.length && strchr("+-", typed.text[0]);
    double value = 0, place = 0;
    int digits = 0;
    for (int i = has_sign; i < typed.length; i++) {
        const char c = typed.text[i];
        if (c == '.' && place == 0) {
            place = 1;
            continue;
        }
        if (c < '0' || c > '9' || ++digits > 30)
            return false;
        value = value * 10 + (c - '0');
        place *= 10;
    }
    *number = (float)((has_sign && typed.text[0] == '-' ? -value : value) / (place ? place : 1));
    return digits > 0;
}

static td_status choose(td_profile *profile, word name, td_error *error)
{
    for (size_t i = 0; i < PROFILES; i++)
        if (spells(name, profiles[i].name)) {
            *profile = profiles[i].limits;
            return TD_OK;
        }
    return td_fail(error, TD_ERR_NOT_FOUND,
                   "there is no profile \"%.*s\": try default, ntt, fast or LIMIT=NUMBER",
                   name.length, name.text);
}

static td_status set(td_profile *profile, word name, word value, td_error *error)
{
    for (size_t i = 0; i < FIELDS; i++)
        if (spells(name, fields[i].name))
            return read_number(value, field_of(profile, i))
                       ? TD_OK
                       : td_fail(error, TD_ERR_SYNTAX, "%s takes a number, not \"%.*s\"",
                                 fields[i].name, value.length, value.text);
    return td_fail(error, TD_ERR_NOT_FOUND, "a profile has no limit \"%.*s\"", name.length,
                   name.text);
}

td_status td_profile_parse(td_profile *profile, const char *text, td_error *error)
{
    if (!profile || !text)
        return td_fail(error, TD_ERR_ARGUMENT, "no profile or no text was given");
    td_profile changed = profiles[0].limits, checked;
    td_status status = td_sized_read(&changed, sizeof changed, profile, "td_profile", error);
    while (status == TD_OK && *text) {
        const char *end = text + strcspn(text, ","), *equals = text + strcspn(text, ",=");
        const word name = trimmed(text, equals);
        if (equals < end)
            status = set(&changed, name, trimmed(equals + 1, end), error);
        else if (name.length)
            status = choose(&changed, name, error);
        text = end + (*end == ',');
    }
    if (status == TD_OK)
        status = td_profile_read(&checked, &changed, error);
    if (status == TD_OK)
        td_sized_write(profile, profile->size, &checked, sizeof checked);
    return status;
}

const char *td_profile_name(size_t index)
{
    return index < PROFILES ? profiles[index].name : NULL;
}

const td_profile_limit *td_profile_limit_at(size_t index)
{
    return index < FIELDS ? &helps[index] : NULL;
}

float td_profile_value(const td_profile *profile, size_t index)
{
    td_profile whole = profiles[0].limits;
    if (index >= FIELDS || td_sized_read(&whole, sizeof whole, profile, "td_profile", NULL))
        return NAN;
    return *field_of(&whole, index);
}
