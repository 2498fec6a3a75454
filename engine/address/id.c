#include <stdlib.h>
#include <string.h>
#include <tonedial/mcc.h>

#include "address/text.h"
#include "common/error.h"
#include "common/sized.h"

enum { CODES = 1000 };

static const struct {
    const char *name;
    uint32_t base, serials;
    const char *form;
} kinds[] = {
    /* The start of the private 32-bit AS numbers (RFC 6996). */
    [TD_ID_AS] = {"HAMNET AS number", 4200000000u, 100000,
                  "42, a country's three-digit code and five digits"},
    [TD_ID_DMR_USER] = {"DMR user ID", 0, 10000, "a country's three-digit code and four digits"},
    [TD_ID_DMR_REPEATER] = {"DMR repeater ID", 0, 1000,
                            "a country's three-digit code and three digits"},
};

static bool is_kind(td_id_kind kind)
{
    return (size_t)kind < sizeof kinds / sizeof *kinds;
}

/* The DMR registry has run out of IDs for North America, and hands out codes that E.212 gives to
 * no country. These are the runs of them in which IDs are known. */
static const struct {
    uint32_t first, last, country;
} dmr_spares[] = {{102, 102, 302}, {110, 115, 310}, {317, 329, 310}};

const td_mcc_country *td_id_country(td_id_kind kind, uint32_t code)
{
    for (size_t i = 0; kind != TD_ID_AS && i < sizeof dmr_spares / sizeof *dmr_spares; i++)
        if (code >= dmr_spares[i].first && code <= dmr_spares[i].last)
            code = dmr_spares[i].country;
    return is_kind(kind) ? td_mcc_of(code) : NULL;
}

static td_status find_country(td_id_kind kind, uint32_t code, const td_mcc_country **country,
                              td_error *error)
{
    *country = td_id_country(kind, code);
    return *country ? TD_OK
                    : td_fail(error, TD_ERR_NOT_FOUND, "no country has the code %03u", code);
}

/* RFC 5396 writes an AS number as its two 16-bit halves with a dot between them. */
static bool read_halves(const char *text, uint64_t *number)
{
    const size_t high = strspn(text, TD_DIGITS);
    const size_t low = text[high] == '.' ? strspn(text + high + 1, TD_DIGITS) : 0;
    if (high != 5 || low < 1 || low > 5 || text[high + 1 + low])
        return false;
    const uint64_t low_half = strtoul(text + high + 1, NULL, 10);
    *number = low_half > UINT16_MAX ? 0 : (uint64_t)strtoul(text, NULL, 10) << 16 | low_half;
    return true;
}

static td_status read_number(td_id_kind kind, const char *typed, uint64_t *number, td_error *error)
{
    char digits[TD_TYPED_BYTES];
    if (kind == TD_ID_AS && strncmp(typed, "AS", 2) == 0)
        typed += 2 + strspn(typed + 2, "N ");
    if (kind == TD_ID_AS && read_halves(typed, number))
        return TD_OK;
    const td_status status = td_read_digits(digits, typed, kinds[kind].name, error);
    *number = status == TD_OK && digits[0] != '0' ? strtoull(digits, NULL, 10) : 0;
    return status;
}

td_status td_id_parse(td_id *id, size_t size, td_id_kind kind, const char *text, td_error *error)
{
    char typed[TD_TYPED_BYTES];
    uint64_t number = 0;
    if (!is_kind(kind))
        return td_fail(error, TD_ERR_ARGUMENT, "there is no such kind of number");
    td_status status = td_read_typed(typed, text, kinds[kind].name, error);
    if (status == TD_OK)
        status = read_number(kind, typed, &number, error);
    if (status != TD_OK)
        return status;
    const uint64_t code = (number - kinds[kind].base) / kinds[kind].serials;
    if (code < CODES / 10 || code >= CODES)
        return td_fail(error, TD_ERR_SYNTAX, "'%s' is not a valid %s, which is %s", typed,
                       kinds[kind].name, kinds[kind].form);
    td_id ours = {.number = (uint32_t)number,
                  .code = (uint32_t)code,
                  .serial = (uint32_t)(number % kinds[kind].serials)};
    status = find_country(kind, ours.code, &ours.country, error);
    if (status == TD_OK)
        td_sized_write(id, size, &ours, sizeof ours);
    return status;
}

td_status td_id_range(td_id_kind kind, uint32_t code, uint32_t *first, uint32_t *last,
                      td_error *error)
{
    const td_mcc_country *country;
    if (!is_kind(kind) || !first || !last)
        return td_fail(error, TD_ERR_ARGUMENT, "no such kind of number, or no room for the range");
    const td_status status = find_country(kind, code, &country, error);
    if (status != TD_OK)
        return status;
    *first = kinds[kind].base + code * kinds[kind].serials;
    *last = *first + kinds[kind].serials - 1;
    return TD_OK;
}
