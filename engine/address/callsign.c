#include <tonedial/callsign.h>

#include <string.h>

#include "address/text.h"
#include "common/error.h"
#include "common/sized.h"

enum {
    MAX_PARTS = 4,    /* as in DL/OE1KBC/P/QRP */
    MAX_LOCATION = 4, /* as in 3DA0 */
    MAX_TAG = 2,      /* SSIDs end at 15 */
};

/* The letters that are a country's prefix on their own (ITU Radio Regulations, 19.68). */
static const char lone_prefixes[] = "BFGIKMNRW";

/* Appends `length` characters to a field of a callsign, if they fit. */
static bool append(char field[TD_CALLSIGN_BYTES], const char *text, size_t length)
{
    const size_t used = strlen(field);
    if (used + length >= TD_CALLSIGN_BYTES)
        return false;
    memcpy(field + used, text, length);
    field[used + length] = 0;
    return true;
}

/* With L a letter and D a digit, a prefix is L, LL, LD, DL or DLL. 0 if `call` starts with none. */
static size_t prefix_length(const char *call)
{
    const size_t digit = td_is_digit(call[0]), letters = strspn(call + digit, TD_CAPITALS);
    if (letters < 1 || letters > 2)
        return 0;
    const bool two_digits_follow = !digit && letters == 1 && strspn(call + 1, TD_DIGITS) >= 2;
    return two_digits_follow && !strchr(lone_prefixes, call[0]) ? 2 : digit + letters;
}

/* Why letters and digits are no call; NULL if they are one. */
static const char *shape_fault(const char *call)
{
    const size_t prefix = prefix_length(call), area = strspn(call + prefix, TD_DIGITS);
    const char *suffix = call + prefix + area;
    if (!strpbrk(call, TD_DIGITS))
        return "it has no digit";
    if (call[0] == '0')
        return "it starts with a zero, not the letter O";
    if (!prefix)
        return "it does not start with a country's prefix";
    if (!area)
        return "no digit follows its prefix";
    if (!*suffix)
        return "no letter follows its digit";
    if (strpbrk(suffix, TD_DIGITS))
        return "its suffix contains a digit";
    return strlen(call) >= TD_CALLSIGN_BYTES ? "it is too long" : NULL;
}

static void set_call(td_callsign *callsign, const char *call)
{
    const size_t prefix = prefix_length(call), area = strspn(call + prefix, TD_DIGITS);
    append(callsign->call, call, strlen(call));
    append(callsign->prefix, call, prefix);
    append(callsign->area, call + prefix, area);
    append(callsign->suffix, call + prefix + area, strlen(call + prefix + area));
}

/* After a call, these say how the station works, although some are also a country's prefix. */
static bool is_modifier(const char *part)
{
    static const char *const pairs[] = {"MM", "AM", "AG", "AE", "KT", "LH", "LT", "FF", "YL"};
    const size_t length = strlen(part);
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
        if (strcmp(part, pairs[i]) == 0)
            return true;
    if (length == 1)
        return !strchr("FGIKW" TD_DIGITS, *part);
    return strspn(part, TD_DIGITS) == length || (strspn(part, TD_CAPITALS) == length && length > 2);
}

/* A typed call, cut at its slashes. */
typedef struct parts {
    const char *typed;
    char part[MAX_PARTS][TD_TYPED_BYTES];
    size_t count;
    const char *tag;
} parts;

static td_status refuse(const parts *cut, const char *cause, td_error *error)
{
    return td_fail(error, TD_ERR_SYNTAX, "'%s' is not a callsign: %s", cut->typed, cause);
}

static bool holds_call(const parts *cut)
{
    for (size_t i = 0; i < cut->count; i++)
        if (!shape_fault(cut->part[i]))
            return true;
    return false;
}

static td_status take_tag(parts *cut, const char *tag, td_error *error)
{
    const size_t length = strlen(tag);
    if (length > MAX_TAG || strspn(tag, TD_CAPITALS TD_DIGITS) != length || !length)
        return refuse(cut, "only a tag such as -L or -7 may follow the callsign", error);
    cut->tag = tag;
    return TD_OK;
}

/* A gap starts the tag once there is a call. Before that it may only stand beside a digit, as in
 * "OE 1 KBC", lest "F OE1KBC" become another station. */
static td_status cut_up(parts *cut, td_error *error)
{
    static const char gaps[] = " -_";
    size_t length = 0;
    cut->count = 1;
    for (const char *c = cut->typed; *c; c++) {
        char *part = cut->part[cut->count - 1];
        if (td_is_capital(*c) || td_is_digit(*c)) {
            part[length++] = *c;
        } else if (*c == '/') {
            if (cut->count == MAX_PARTS)
                return refuse(cut, "it has too many slashes", error);
            cut->count++;
            length = 0;
        } else if (strchr(gaps, *c)) {
            const char *next = c + strspn(c, gaps);
            if (length && *next && *next != '/') {
                if (holds_call(cut))
                    return take_tag(cut, next, error);
                if (!td_is_digit(*next) && !td_is_digit(part[length - 1]))
                    return refuse(cut, "it has a gap between letters", error);
            }
            c = next - 1;
        } else {
            return td_fail(error, TD_ERR_SYNTAX, "'%s' is not a callsign: it contains '%c'",
                           cut->typed, *c);
        }
    }
    return TD_OK;
}

static td_status find_station(const parts *cut, size_t *station, td_error *error)
{
    size_t longest = 0;
    *station = cut->count;
    for (size_t i = 0; i < cut->count; i++) {
        if (!cut->part[i][0])
            return refuse(cut, "a part of it is empty", error);
        if (strlen(cut->part[i]) > strlen(cut->part[longest]))
            longest = i;
        if (shape_fault(cut->part[i]))
            continue;
        if (*station < i)
            return td_fail(error, TD_ERR_AMBIGUOUS,
                           "in '%s' the station could be %s or %s: give it alone", cut->typed,
                           cut->part[*station], cut->part[i]);
        *station = i;
    }
    return *station < cut->count ? TD_OK : refuse(cut, shape_fault(cut->part[longest]), error);
}

static td_status add_part(td_callsign *callsign, const parts *cut, const char *part,
                          bool after_call, td_error *error)
{
    const bool area_abroad = callsign->location[0] && td_is_digit(part[0]) && !part[1];
    if (after_call && (is_modifier(part) || area_abroad)) {
        const bool fits = append(callsign->modifier, "/", callsign->modifier[0] != 0) &&
                          append(callsign->modifier, part, strlen(part));
        return fits ? TD_OK : refuse(cut, "the text after the callsign is too long", error);
    }
    if (strlen(part) > MAX_LOCATION || (!after_call && !prefix_length(part)))
        return td_fail(error, TD_ERR_SYNTAX, "'%s' is not a callsign: %s is not a country's prefix",
                       cut->typed, part);
    if (callsign->location[0])
        return td_fail(error, TD_ERR_AMBIGUOUS, "in '%s' the place could be %s or %s: give one",
                       cut->typed, callsign->location, part);
    append(callsign->location, part, strlen(part));
    return TD_OK;
}

static td_status parse(td_callsign *callsign, const char *text, td_error *error)
{
    char typed[TD_TYPED_BYTES];
    parts cut = {.typed = typed, .tag = ""};
    size_t station = 0;
    td_status status = td_read_typed(typed, text, "callsign", error);
    if (status == TD_OK)
        status = cut_up(&cut, error);
    if (status == TD_OK)
        status = find_station(&cut, &station, error);
    for (size_t i = 0; status == TD_OK && i < cut.count; i++) {
        if (i == station)
            set_call(callsign, cut.part[i]);
        else
            status = add_part(callsign, &cut, cut.part[i], i > station, error);
    }
    append(callsign->tag, cut.tag, strlen(cut.tag));
    return status;
}

td_status td_callsign_parse(td_callsign *callsign, size_t size, const char *text, td_error *error)
{
    td_callsign ours = {0};
    const td_status status = parse(&ours, text, error);
    if (status != TD_OK)
        memset(&ours, 0, sizeof ours);
    td_sized_write(callsign, size, &ours, sizeof ours);
    return status;
}
