#include "vectors/scoring/expectation.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <tonedial/plan.h>
#include <tonedial/profile.h>

#include "apps/lib/base/number.h"

/* Well above the error in a key's start, and below the shortest time from one key to the next. */
static const double USUAL_TOLERANCE_S = 0.05;

expectation expectation_create(void)
{
    return (expectation){.channel = ANY_CHANNEL, .tolerance_s = USUAL_TOLERANCE_S};
}

void expectation_destroy(expectation *expected)
{
    free(expected->keys);
    free(expected->target);
    free(expected->starts_s.item);
    free(expected->profile);
}

static bool means_none(const char *cell)
{
    return !strcmp(cell, "-") || !strcasecmp(cell, "none") || !strcasecmp(cell, "(none)");
}

/* Dashes, commas and brackets only group keys. An apostrophe or ="" keeps them a spreadsheet's
 * text. */
bool read_keys_cell(expectation *expected, const char *cell, td_error *error)
{
    char *keys = must(calloc(strlen(cell) + 1, 1)), *end = keys;
    bool gap = false;
    for (const char *c = means_none(cell) ? "" : cell; *c; c++) {
        const char key = (char)toupper((unsigned char)*c);
        if (strchr(TD_KEYS, key)) {
            if (gap && end > keys)
                *end++ = ' ';
            *end++ = key;
            gap = false;
        } else if (isspace((unsigned char)key) || !strncmp(c, "\u00a0", 2)) {
            c += key == '\xc2';
            gap = true;
        } else if (!strchr("-,()'=\"", key)) {
            const bool number = strchr(cell, '.') || strcasestr(cell, "e+");
            free(keys);
            return fail(error, "\"%.60s\" is not keys (0-9, A-D, * and #)%s", cell,
                        number
                            ? "; if a spreadsheet made a number of them, format the column as text"
                            : "");
        }
    }
    expected->keys = keys;
    return true;
}

bool read_target_cell(expectation *expected, const char *cell, td_error *error)
{
    (void)error;
    expected->target = must(strdup(means_none(cell) ? "" : cell));
    return true;
}

bool read_status_cell(expectation *expected, const char *cell, td_error *error)
{
    static const td_outcome outcomes[] = {TD_ROUTED, TD_INVALID, TD_INCOMPLETE};
    if (means_none(cell))
        expected->status = "none";
    for (size_t i = 0; i < sizeof outcomes / sizeof *outcomes; i++)
        if (!strcasecmp(cell, td_outcome_name(outcomes[i])))
            expected->status = td_outcome_name(outcomes[i]);
    return expected->status ||
           fail(error, "\"%.60s\" is not a status: give routed, invalid, incomplete or none", cell);
}

bool read_channel_cell(expectation *expected, const char *cell, td_error *error)
{
    const char *number = !strcasecmp(cell, "left") || !strcasecmp(cell, "l")    ? "0"
                         : !strcasecmp(cell, "right") || !strcasecmp(cell, "r") ? "1"
                         : !strncasecmp(cell, "ch", 2)                          ? cell + 2
                                                                                : cell;
    double value; /* a data frame writes 1.0 in a column that has gaps */
    const bool is_whole = parse_real(number, 0, TD_MAX_CHANNELS, &value, NULL) && !fmod(value, 1);
    if (is_whole)
        expected->channel = (long)value;
    return is_whole || means_none(cell) ||
           fail(error, "\"%.60s\" is not a channel: give a number from 0, left or right", cell);
}

bool read_profile_cell(expectation *expected, const char *cell, td_error *error)
{
    td_profile profile;
    td_profile_init(&profile, sizeof profile);
    if (td_profile_parse(&profile, cell, error) != TD_OK)
        return false;
    expected->profile = must(strdup(cell));
    return true;
}

/* A number in `unit_s`, unless "s" or "ms" follows it. Moves past it. */
static bool take_time(const char **text, const char *number_characters, double unit_s,
                      double *time_s)
{
    char *number = must(strndup(*text, strspn(*text, number_characters)));
    *text += strlen(number);
    if (*number && number[strlen(number) - 1] == ',')
        number[strlen(number) - 1] = '\0';
    if (strchr(number, ',')) /* also before three digits, as no time has thousands */
        *strchr(number, ',') = '.';
    const bool good = parse_real(number, 0, 1e9, time_s, NULL);
    free(number);
    *text += strspn(*text, " ");
    if (!strncasecmp(*text, "ms", 2))
        unit_s = 0.001, *text += 2;
    else if (tolower((unsigned char)**text) == 's')
        unit_s = 1, *text += 1;
    if (good)
        *time_s *= unit_s;
    return good;
}

/* Commas part the times, but in a cell with no decimal point they may be decimal commas. */
static bool read_times(expectation *expected, const char *cell, double unit_s, td_error *error)
{
    const char *characters = strchr(cell, '.') || unit_s < 1 ? "0123456789." : "0123456789,";
    for (const char *rest = means_none(cell) ? "" : cell; *(rest += strspn(rest, " ,;"));) {
        double time_s;
        if (!take_time(&rest, characters, unit_s, &time_s)) {
            expected->starts_s.count = 0;
            return fail(error, "\"%.60s\" is not a list of times, such as 1.5 or \"1.5 1.7 1.9\"",
                        cell);
        }
        LIST_ADD(&expected->starts_s, time_s);
    }
    return true;
}

bool read_times_cell(expectation *expected, const char *cell, td_error *error)
{
    return read_times(expected, cell, 1, error);
}

bool read_times_ms_cell(expectation *expected, const char *cell, td_error *error)
{
    return read_times(expected, cell, 0.001, error);
}

/* A bare 50 is more likely ms than seconds, with which any time would pass. */
static bool read_tolerance(expectation *expected, const char *cell, double unit_s, td_error *error)
{
    const double most_without_unit_s = 5;
    const char *rest = cell + strspn(cell, "\u00b1+-/ ");
    double time_s = 0;
    if (!take_time(&rest, "0123456789.,", unit_s, &time_s) || *rest ||
        (time_s > most_without_unit_s && !strpbrk(cell, "sS")))
        return fail(error, "\"%.60s\" is not a tolerance, such as 0.05 s or 50 ms", cell);
    expected->tolerance_s = time_s;
    return true;
}

bool read_tolerance_cell(expectation *expected, const char *cell, td_error *error)
{
    return read_tolerance(expected, cell, 1, error);
}

bool read_tolerance_ms_cell(expectation *expected, const char *cell, td_error *error)
{
    return read_tolerance(expected, cell, 0.001, error);
}
