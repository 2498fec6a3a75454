/* What one exchange does with each number, worked out from the plan and the directory in terms
 * that any exchange has. Every text in it is of a narrow alphabet, and no name is among them, so
 * nothing here can become a command. */
#ifndef APPS_LIB_EXPORT_EXCHANGE_H
#define APPS_LIB_EXPORT_EXCHANGE_H

#include "apps/lib/directory/router.h"
#include "apps/lib/export/pattern.h"

enum { NUMBER_SIZE = 128, VIA_SIZE = 64 };

/* Numbers that are treated alike: the first keys are dropped, others are put in their place, and
 * the result is rung here or sent to another exchange. */
typedef struct branch {
    pattern shape;
    size_t drop;
    char add[NUMBER_SIZE];
    char via[VIA_SIZE];  /* "" to ring it here */
    bool listed_only;    /* here: it is refused unless it has a line */
    char extensions[64]; /* here, without a line: what to append for its other phones: "&10&20" */
    bool to_pbx;         /* it ends in digits for a station's own PBX */
} branch;

/* A way to another exchange, for the numbers that start with `prefix`. */
typedef struct trunk {
    char via[VIA_SIZE];
    char prefix[NUMBER_SIZE];
    bool strip;               /* the prefix is not sent */
    char route[ADDRESS_SIZE]; /* the directory's; "" if the sysop has to name the far end */
    trunk_parts far_end;
} trunk;

typedef enum line_type {
    LINE_PHONE,   /* rings the phone that has registered as `to` */
    LINE_TRUNK,   /* rings `to` at the far end */
    LINE_FORWARD, /* dials `to` afresh; a number with such a line has no other */
} line_type;

/* One of the things that ring together for a listed number. */
typedef struct line {
    char number[TD_MAX_KEYS + 1];
    char address[ADDRESS_SIZE];
    line_type type;
    char to[TD_MAX_KEYS + 1];
    trunk_parts far_end;
    bool pbx;         /* it is sent the digits after `number`, or 0, in place of `to` */
    bool more_digits; /* such digits may follow */
} line;

typedef struct exchange {
    router routing;
    bool gateway;
    const char *name;      /* OE6, "international", or "" in a plan without regions */
    LIST(branch) branches; /* those that are treated alike stand together */
    LIST(trunk) trunks;    /* by `via`, the longest prefix first */
    LIST(line) lines;      /* by `number` */
} exchange;

/* For qsort: brings together the branches that are treated alike. */
int compare_branches(const void *left, const void *right);

/* Whether two branches are of one rule, and treated alike. */
bool branches_agree(const branch *a, const branch *b);

/* How many lines, from this one, have its number. */
size_t lines_of_number(const exchange *office, const line *first);

/* Writes what the exchange is for, or a rule's name, without anything that could end a comment. */
void write_title(FILE *out, const exchange *office);
void write_words(FILE *out, const char *text);

/* Writes HOST or HOST:PORT. */
void write_host(FILE *out, const trunk_parts *far_end);

/* What the plan passes on for a routed number: the keys as dialled, unless it says otherwise. */
const char *keys_sent(const td_decision *number);

#endif
