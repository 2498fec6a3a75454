#include <tonedial/x121.h>

#include <stdlib.h>
#include <string.h>

#include "address/text.h"
#include "common/error.h"
#include "common/sized.h"

enum { DNIC = 4, AREA = 3, EXCHANGE = 3, LINE = 4, LONGEST = DNIC + AREA + EXCHANGE + LINE };

/* No DNIC starts with one of these digits, so a number's first digit tells if it is a prefix. */
static const char *network_of(char prefix)
{
    switch (prefix) {
    case '0':
        return "amateur packet";
    case '1':
        return "public packet";
    case '8':
        return "telex";
    case '9':
        return "telephone";
    default:
        return "";
    }
}

static bool is_north_american(const char *dnic)
{
    static const char *const dnics[] = {"3020", "3100", "3300", "3320", "3340"};
    for (size_t i = 0; i < sizeof dnics / sizeof *dnics; i++)
        if (strcmp(dnic, dnics[i]) == 0)
            return true;
    return false;
}

static const char *use_of(const char *exchange, const char *line)
{
    if (!*exchange)
        return "a whole area";
    if (strcmp(exchange, "555") == 0)
        return strcmp(line, "1212") == 0 ? "regional directory" : "administration, local agent";
    if (strcmp(exchange, "000") == 0)
        return "administration, national agent";
    if (strcmp(exchange + 1, "11") == 0)
        return "service code, for the local agent to define";
    return *exchange < '2' ? "a station, assigned by the area's agent"
                           : "a station, by its telephone number";
}

static td_status split_north_american(td_x121 *x121, td_error *error)
{
    const size_t length = strlen(x121->number);
    if (length != DNIC + AREA && length != LONGEST)
        return td_fail(error, TD_ERR_SYNTAX, "the network %s takes 3 or 10 more digits, not %zu",
                       x121->dnic, length - DNIC);
    memcpy(x121->area, x121->number + DNIC, AREA);
    if (x121->area[0] < '2')
        return td_fail(error, TD_ERR_SYNTAX, "%s is not an area code: those start with 2 to 9",
                       x121->area);
    memcpy(x121->exchange, x121->number + DNIC + AREA, EXCHANGE);
    memcpy(x121->line, x121->number + DNIC + AREA + EXCHANGE, LINE);
    x121->use = use_of(x121->exchange, x121->line);
    return TD_OK;
}

static td_status split(td_x121 *x121, const char *digits, td_error *error)
{
    x121->network = network_of(*digits);
    if (*x121->network)
        x121->prefix[0] = *digits++;
    const size_t length = strlen(digits);
    if (length == LONGEST + 1 && !x121->prefix[0])
        return td_fail(error, TD_ERR_SYNTAX, "the X.121 prefix %c is reserved", *digits);
    if (length <= DNIC || length > LONGEST)
        return td_fail(error, TD_ERR_SYNTAX,
                       "an X.121 number has %d to %d digits after its prefix, not %zu", DNIC + 1,
                       LONGEST, length);
    memcpy(x121->number, digits, length + 1);
    memcpy(x121->dnic, digits, DNIC);
    x121->country = td_mcc_of((uint32_t)strtoul(x121->dnic, NULL, 10) / 10);
    if (!x121->country)
        return td_fail(error, TD_ERR_NOT_FOUND, "no country has the code %.3s", digits);
    return is_north_american(x121->dnic) ? split_north_american(x121, error) : TD_OK;
}

td_status td_x121_parse(td_x121 *number, size_t size, const char *text, td_error *error)
{
    char digits[TD_TYPED_BYTES];
    td_x121 ours = {.use = ""};
    td_status status = td_read_digits(digits, text, "X.121 number", error);
    if (status == TD_OK)
        status = split(&ours, digits, error);
    if (status == TD_OK)
        td_sized_write(number, size, &ours, sizeof ours);
    return status;
}
