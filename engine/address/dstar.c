#include <tonedial/dstar.h>

#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <tonedial/callsign.h>

#include "address/text.h"
#include "common/error.h"

enum { WIDTH = TD_DSTAR_BYTES - 1, LAST = WIDTH - 1, REFLECTOR = 6, GATEWAY = 'G' };

/* What radios put in both repeater fields when they use none. */
static const char direct[] = "DIRECT";

typedef struct reading {
    char field[TD_DSTAR_BYTES];
    char meaning[120];
    bool needs_gateway;
} reading;

/* Pads `head` with spaces so that `tail` ends in the last place. The caller has made them fit. */
static void lay_out(reading *out, const char *head, const char *tail)
{
    memset(out->field, ' ', WIDTH);
    memcpy(out->field, head, strlen(head));
    memcpy(out->field + WIDTH - strlen(tail), tail, strlen(tail) + 1);
}

__attribute__((format(printf, 4, 5))) static td_status
means(reading *out, const char *head, const char *tail, const char *format, ...)
{
    va_list arguments;
    lay_out(out, head, tail);
    va_start(arguments, format);
    vsnprintf(out->meaning, sizeof out->meaning, format, arguments);
    va_end(arguments);
    return TD_OK;
}

static const char *band_of(char port)
{
    static const char *const bands[] = {" (usually 23 cm)", " (usually 70 cm)", " (usually 2 m)"};
    return port >= 'A' && port <= 'C' ? bands[port - 'A'] : "";
}

/* Reads a call of at most `room` characters, and its letters as the tag. Where a call fills its
 * room, `letters` of them may follow without a gap. */
static td_status read_call(td_callsign *call, const char *typed, size_t room, size_t letters,
                           td_error *error)
{
    td_callsign parted;
    char text[TD_TYPED_BYTES];
    const td_status status = td_callsign_parse(call, sizeof *call, typed, error);
    if (status != TD_OK)
        return status;
    if (strlen(call->call) == room + letters && !*call->tag) {
        snprintf(text, sizeof text, "%.*s %s", (int)room, call->call, call->call + room);
        if (td_callsign_parse(&parted, sizeof parted, text, NULL) == TD_OK)
            *call = parted;
    }
    if (strlen(call->call) > room)
        return td_fail(error, TD_ERR_LIMIT, "%s is longer than %zu characters", call->call, room);
    if (strlen(call->tag) > letters || strpbrk(call->tag, TD_DIGITS))
        return td_fail(error, TD_ERR_SYNTAX, "a port or terminal is one letter, not %s", call->tag);
    return TD_OK;
}

static td_status read_sender(reading *out, const char *typed, td_error *error)
{
    td_callsign my;
    const td_status status = read_call(&my, typed, LAST, 1, error);
    if (status != TD_OK)
        return status;
    return means(out, my.call, my.tag, "sent by %s%s%s", my.call, *my.tag ? ", terminal " : "",
                 my.tag);
}

static td_status read_port(td_callsign *port, const char *typed, size_t room, td_error *error)
{
    if (strlen(typed) == 1)
        return td_fail(error, TD_ERR_SYNTAX, "the port %s needs its repeater's call", typed);
    const td_status status = read_call(port, typed, room, 1, error);
    if (status != TD_OK || *port->tag)
        return status;
    const int last = (int)strlen(port->call) - 1;
    if (strlen(port->suffix) > 3)
        return td_fail(
            error, TD_ERR_AMBIGUOUS,
            "%s could be a call that lacks its port, or '%.*s %c': put a space before the "
            "port",
            port->call, last, port->call, port->call[last]);
    return td_fail(error, TD_ERR_SYNTAX, "%s lacks its port, as in '%s B'", port->call, port->call);
}

static td_status read_first_repeater(reading *out, const char *typed, td_error *error)
{
    td_callsign port;
    if (strcmp(typed, direct) == 0)
        return means(out, direct, "", "no repeater");
    const td_status status = read_port(&port, typed, LAST, error);
    if (status != TD_OK)
        return status;
    if (*port.tag == GATEWAY)
        return td_fail(error, TD_ERR_SYNTAX, "G is the gateway, which has no radio: it is an RPT2");
    return means(out, port.call, port.tag, "the repeater %s answers on port %s%s", port.call,
                 port.tag, band_of(*port.tag));
}

static td_status read_second_repeater(reading *out, const char *typed, td_error *error)
{
    td_callsign port;
    if (strcmp(typed, direct) == 0)
        return means(out, direct, "", "not passed on");
    const td_status status = read_port(&port, typed, LAST, error);
    if (status != TD_OK)
        return status;
    if (*port.tag == GATEWAY)
        return means(out, port.call, port.tag, "passed on to the gateway of %s", port.call);
    return means(out, port.call, port.tag, "passed on to port %s%s of %s", port.tag,
                 band_of(*port.tag), port.call);
}

static bool read_fixed(reading *out, const char *typed)
{
    static const struct {
        const char *text, *meaning;
    } fixed[] = {
        {"CQCQCQ", "everyone on the repeater and on whatever is linked to it"},
        {"U", "unlink"},
        {"L", "link to the start-up reflector"},
        {"I", "ask what is linked"},
        {"E", "echo test"},
        {"M", "play the repeater's message"},
        {"W", "play the weather report"},
        {"V", "ask for the gateway's version"},
        {"CA", "end the CCS7 call"},
    };
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++)
        if (strcmp(typed, fixed[i].text) == 0) {
            means(out, typed[1] ? typed : "", typed[1] ? "" : typed, "%s", fixed[i].meaning);
            out->needs_gateway = i > 0;
            return true;
        }
    return false;
}

static bool is_reflector(const char *typed)
{
    static const char *const networks[] = {"REF", "XRF", "DCS", "XLX"};
    for (size_t i = 0; i < sizeof networks / sizeof *networks; i++)
        if (strncmp(typed, networks[i], 3) == 0)
            return td_is_digit(typed[3 + (typed[3] == ' ')]);
    return false;
}

/* "REF030CL", or as lists give it: "REF030 C", "ref30c". */
static td_status read_reflector(reading *out, const char *typed, td_error *error)
{
    char name[REFLECTOR + 1];
    const char *number = typed + 3 + (typed[3] == ' ');
    const size_t digits = strspn(number, TD_DIGITS);
    const char *module = number + digits + strspn(number + digits, " -");
    if (digits > 3 || strspn(number, "0") == digits)
        return td_fail(error, TD_ERR_SYNTAX, "a reflector's number is 001 to 999");
    snprintf(name, sizeof name, "%.3s000", typed);
    memcpy(name + REFLECTOR - digits, number, digits);
    if (!td_is_capital(*module) || (module[1] && strcmp(module + 1, "L") != 0))
        return td_fail(error, TD_ERR_SYNTAX, "%s needs one module letter, as in %sCL", name, name);
    return means(out, name, (char[]){*module, 'L', 0}, "link to the reflector %s, module %c", name,
                 *module);
}

static bool is_ccs7(const char *typed)
{
    const size_t digits = strspn(typed + 1, TD_DIGITS);
    const char *band = typed + 1 + digits;
    return *typed == 'C' && digits >= 3 && (!*band || (!band[1] && strchr("ABCD", *band)));
}

static td_status read_ccs7(reading *out, const char *typed, td_error *error)
{
    const size_t digits = strspn(typed + 1, TD_DIGITS);
    const char *band = typed + 1 + digits;
    if (digits == 5 || strlen(typed) > WIDTH || strspn(typed + 1, "0") == digits)
        return td_fail(error, TD_ERR_SYNTAX,
                       "a CCS7 call is C and 3, 4, 6 or 7 digits, not all zero, and a band A to D "
                       "if there is room");
    return means(out, typed, "", "CCS7 call to %.*s%s%s", (int)digits, typed + 1,
                 *band ? ", band " : "", band);
}

static td_status read_route(reading *out, const char *typed, td_error *error)
{
    td_callsign port;
    const td_status status = read_port(&port, typed + 1, LAST - 1, error);
    if (status != TD_OK)
        return status;
    char head[1 + TD_CALLSIGN_BYTES];
    snprintf(head, sizeof head, "/%s", port.call);
    return means(out, head, port.tag, "heard here and on the repeater %s, port %s%s", port.call,
                 port.tag, band_of(*port.tag));
}

static td_status read_station(reading *out, const char *typed, td_error *error)
{
    td_callsign to;
    const bool links = typed[strlen(typed) - 1] == 'L';
    if (links && read_call(&to, typed, LAST - 1, 2, NULL) == TD_OK && to.tag[1])
        return means(out, to.call, to.tag, "link to the repeater %s, port %c%s", to.call, *to.tag,
                     band_of(*to.tag));
    const td_status status = read_call(&to, typed, LAST, 1, error);
    if (status != TD_OK)
        return status;
    if (!*to.tag && is_ccs7(to.call))
        return td_fail(error, TD_ERR_AMBIGUOUS, "%s could be a station or a CCS7 call", to.call);
    if (*to.tag == 'L')
        return td_fail(error, TD_ERR_AMBIGUOUS,
                       "L could be a terminal of %s, or a link that lacks the port before it",
                       to.call);
    return means(out, to.call, to.tag, "heard here and where %s%s%s was last heard", to.call,
                 *to.tag ? ", terminal or port " : "", *to.tag ? (char[]){*to.tag, ',', 0} : "");
}

static td_status read_destination(reading *out, const char *typed, td_error *error)
{
    if (read_fixed(out, typed))
        return TD_OK;
    /* A station may well be called on the same repeater; all else is the gateway's work. */
    out->needs_gateway = true;
    if (is_reflector(typed))
        return read_reflector(out, typed, error);
    if (is_ccs7(typed))
        return read_ccs7(out, typed, error);
    if (*typed == '/')
        return read_route(out, typed, error);
    const td_status status = read_station(out, typed, error);
    out->needs_gateway = out->field[LAST] == 'L';
    return status;
}

static const struct {
    const char *name;
    td_status (*read)(reading *out, const char *typed, td_error *error);
} roles[TD_DSTAR_ROLES] = {
    [TD_DSTAR_MY] = {"MY", read_sender},
    [TD_DSTAR_RPT1] = {"RPT1", read_first_repeater},
    [TD_DSTAR_RPT2] = {"RPT2", read_second_repeater},
    [TD_DSTAR_UR] = {"UR", read_destination},
};

const char *td_dstar_role_name(td_dstar_role role)
{
    return (size_t)role < TD_DSTAR_ROLES ? roles[role].name : NULL;
}

/* Lists write _ for a space, so that it shows. */
static td_status read_padded(char clean[TD_TYPED_BYTES], const char *text, td_error *error)
{
    char spaced[TD_TYPED_BYTES];
    const td_status status = td_read_typed(spaced, text, "field", error);
    for (char *c = spaced; status == TD_OK && (c = strchr(c, '_'));)
        *c = ' ';
    return status == TD_OK ? td_read_typed(clean, spaced, "field", error) : status;
}

static td_status read_field(reading *out, td_dstar_role role, const char *text, td_error *error)
{
    char typed[TD_TYPED_BYTES];
    td_error cause;
    *out = (reading){0};
    if (!td_dstar_role_name(role))
        return td_fail(error, TD_ERR_ARGUMENT, "D-STAR has no such field");
    td_status status = read_padded(typed, text, &cause);
    if (status == TD_OK)
        status = roles[role].read(out, typed, &cause);
    return status == TD_OK ? TD_OK
                           : td_fail(error, status, "%s: %s", roles[role].name, cause.message);
}

td_status td_dstar_build(td_dstar_role role, const char *text, char field[TD_DSTAR_BYTES],
                         td_error *error)
{
    reading found;
    const td_status status = read_field(&found, role, text, error);
    memcpy(field, found.field, sizeof found.field);
    return status;
}

int td_dstar_explain(td_dstar_role role, const char *field, char *text, size_t size)
{
    reading found;
    if (read_field(&found, role, field, NULL) != TD_OK)
        return -1;
    return snprintf(text, size, "%s", found.meaning);
}

/* RPT2 as given, or made from RPT1 in `made` where it is missing or a port alone. */
static const char *second_repeater(const char *text, const reading *first,
                                   char made[TD_DSTAR_BYTES])
{
    char port[TD_TYPED_BYTES] = {GATEWAY};
    if (text && (read_padded(port, text, NULL) != TD_OK || port[1]))
        return text;
    if (first->field[LAST] == ' ')
        return text ? text : direct;
    memcpy(made, first->field, TD_DSTAR_BYTES);
    made[LAST] = *port;
    return made;
}

td_status td_dstar_build_all(const char *const texts[TD_DSTAR_ROLES],
                             char fields[TD_DSTAR_ROLES][TD_DSTAR_BYTES], td_error *error)
{
    reading found[TD_DSTAR_ROLES] = {0};
    char made[TD_DSTAR_BYTES];
    for (td_dstar_role role = 0; td_dstar_role_name(role); role++) {
        const char *text = role == TD_DSTAR_UR && !texts[role] ? "CQCQCQ" : texts[role];
        if (role == TD_DSTAR_RPT2)
            text = second_repeater(text, &found[TD_DSTAR_RPT1], made);
        const td_status status = read_field(&found[role], role, text, error);
        if (status != TD_OK)
            return status;
        memcpy(fields[role], found[role].field, TD_DSTAR_BYTES);
    }
    const char first = fields[TD_DSTAR_RPT1][LAST], second = fields[TD_DSTAR_RPT2][LAST];
    if (first == ' ' && second != ' ')
        return td_fail(error, TD_ERR_SYNTAX, "RPT2: with DIRECT in RPT1, nothing is passed on");
    if (first != ' ' && second != GATEWAY && found[TD_DSTAR_UR].needs_gateway)
        return td_fail(error, TD_ERR_SYNTAX, "RPT2: it must be the gateway, port G, for this UR");
    return TD_OK;
}
