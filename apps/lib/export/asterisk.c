/* A dial plan for extensions.conf: the fixed part in asterisk.conf, and the contexts around it. */
#include <ctype.h>
#include <string.h>

#include "apps/lib/base/number.h"
#include "apps/lib/export/build.h"

extern const char asterisk_fixed_part[];

#define ANY_NUMBER "_[0-9A-D*#]!"
#define DEFAULT_DUNDI "tonedial"
#define SOME_ADDRESS "YOUR_ADDRESS"

/* pbx_config keeps 256 bytes of an extension's name. */
enum { MAX_PATTERN_LENGTH = 254, MAX_DUNDI_LENGTH = 60 };

static const pattern_syntax syntax = {{{DIGIT_KEYS, "X"}, {0x3fe, "Z"}, {0x3fc, "N"}}};

/* What a rule of one of these names does, in any plan. */
static const struct service {
    const char *rule, *application;
} services[] = {
    {"speaking-clock", "SayUnixTime(,,kM)"},
    {"hello-world", "Playback(hello-world)"},
    {"echo-test", "Echo()"},
    {"monkeys", "Playback(tt-monkeys)"},
};

typedef struct writer {
    FILE *out;
    const exchange *office;
    asterisk_channel channel;
    const char *dundi;   /* NULL without DUNDi */
    const char *address; /* NULL if the sysop is to fill it in */
} writer;

static const char *application_of(const char *rule)
{
    for (size_t i = 0; i < sizeof services / sizeof *services; i++)
        if (strcmp(services[i].rule, rule) == 0)
            return services[i].application;
    return NULL;
}

static void write_pattern(FILE *out, const pattern *shape)
{
    char text[PATTERN_TEXT_SIZE];
    pattern_text(text, shape, &syntax);
    fprintf(out, "exten => %s%s,1,", is_all_keys(text) ? "" : "_", text);
}

/* Dials `number` at a peer that the sysop has defined. */
static void write_peer(const writer *self, const char *peer, const char *number)
{
    if (self->channel == CHANNEL_IAX2)
        fprintf(self->out, "IAX2/%s/%s", peer, number);
    else
        fprintf(self->out, "PJSIP/%s@%s", number, peer);
}

static void write_far_end(FILE *out, const trunk_parts *far_end, const char *number)
{
    if (far_end->iax)
        fprintf(out, "IAX2/%s%s", far_end->user, *far_end->user ? "@" : "");
    else
        fprintf(out, "PJSIP/tonedial/sip:%s@", number);
    write_host(out, far_end);
    if (far_end->iax)
        fprintf(out, "/%s", number);
}

static void write_head(const writer *self)
{
    fputs("; ", self->out);
    write_title(self->out, self->office);
    fputs(".\n; Written by `tonedial plan export`: #include it in extensions.conf.\n"
          "; Give phones the context tonedial, and trunks the context tonedial-trunks.\n",
          self->out);
    /* Not DUNDi's ${IPADDR}: that is the host name's address, which is 127.0.1.1 on Debian. */
    if (self->dundi)
        fprintf(self->out,
                ";\n; For DUNDi, beside your peers and their keys%s:\n"
                ";   dundi.conf  [general]   cachetime = 5\n"
                ";   dundi.conf  [general]   ttl = 4\n"
                ";   dundi.conf  [mappings]  %s => tonedial-registered,0,IAX2,"
                "dundi:${SECRET}@%s/${NUMBER},nopartial\n"
                ";   iax.conf    [dundi]     type = user\n"
                ";   iax.conf    [dundi]     dbsecret = dundi/secret\n"
                ";   iax.conf    [dundi]     context = tonedial-trunks\n"
                ";   %s regcontext = tonedial-registered\n",
                self->address ? ""
                              : ", and with the address at which the other\n"
                                "; servers reach this one in place of " SOME_ADDRESS,
                self->dundi, self->address ? self->address : SOME_ADDRESS,
                self->channel == CHANNEL_IAX2 ? "iax.conf    [general]  "
                                              : "pjsip.conf  [global]   ");
}

/* Asterisk matches 6332-10 as 633210, so the dashes must go before keys are counted. */
static void write_branch(FILE *out, const branch *way)
{
    write_pattern(out, &way->shape);
    if (!*way->via)
        fprintf(out, "MSet(LISTED_ONLY=%s,EXTENSIONS=%s)\n same => n,",
                way->listed_only ? "yes" : "no", way->extensions);
    fprintf(out, "Goto(tonedial-%s%s,%s${FILTER(0-9A-D*#,${EXTEN}):%zu},1)\n",
            *way->via ? "via-" : "local", way->via, way->add, way->drop);
}

static void write_branches(const writer *self, bool for_trunks)
{
    const branch *last = NULL;
    for (size_t i = 0; i < self->office->branches.count; i++) {
        const branch *way = &self->office->branches.item[i];
        if (for_trunks != (self->office->gateway || !*way->via))
            continue;
        if (!last || last->shape.rule != way->shape.rule) {
            fputs("; ", self->out);
            write_words(self->out, way->shape.rule->name);
            fputc('\n', self->out);
        }
        write_branch(self->out, last = way);
    }
}

static void write_trunk(const writer *self, const trunk *way)
{
    char number[sizeof "${EXTEN:}" + 20];
    snprintf(number, sizeof number, way->strip ? "${EXTEN:%zu}" : "${EXTEN}", strlen(way->prefix));
    if (*way->prefix)
        fprintf(self->out, "exten => _%s!,1,Dial(", way->prefix);
    else
        fputs("exten => " ANY_NUMBER ",1,Dial(", self->out);
    if (*way->route)
        write_far_end(self->out, &way->far_end, number);
    else
        write_peer(self, way->via, number);
    fputs(*way->prefix ? ") ; " : ")", self->out);
    write_words(self->out, *way->prefix ? way->route : "");
    fputs("\n same => n,Hangup()\n", self->out);
}

/* Asterisk prefers the pattern with the longest literal start. */
static void write_via(const writer *self, const char *via)
{
    bool takes_all = false;
    fprintf(self->out, "\n[tonedial-via-%s]\n", via);
    for (size_t i = 0; i < self->office->trunks.count; i++) {
        const trunk *way = &self->office->trunks.item[i];
        if (strcmp(way->via, via) == 0) {
            write_trunk(self, way);
            takes_all |= !*way->prefix;
        }
    }
    if (!takes_all)
        fputs("exten => " ANY_NUMBER ",1,Hangup(3)\n", self->out);
}

static void write_vias(const writer *self)
{
    const trunk *all = self->office->trunks.item;
    bool abroad = false;
    for (size_t i = 0; i < self->office->trunks.count; i++) {
        if (i == 0 || strcmp(all[i - 1].via, all[i].via) != 0)
            write_via(self, all[i].via);
        abroad |= strcmp(all[i].via, INTERNATIONAL_GATEWAY) == 0;
    }
    if (self->office->gateway && !abroad)
        write_via(self, INTERNATIONAL_GATEWAY);
}

static void write_line(const writer *self, const line *to)
{
    FILE *out = self->out;
    if (to->type == LINE_FORWARD) {
        fprintf(out, " same => n,Gosub(tonedial-hop,s,1(%s))\n", to->number);
        fprintf(out, " same => n,Goto(tonedial,%s,1)\n", to->to);
    } else if (to->type == LINE_PHONE) {
        fprintf(out, " same => n,Set(PUSH(%s,&)=%s)\n", to->pbx ? "PBXES" : "PHONES", to->to);
    } else {
        const bool named = *to->far_end.user && !to->far_end.iax;
        fputs(" same => n,Set(PUSH(TARGETS,&)=", out);
        write_far_end(out, &to->far_end, to->pbx ? "${DIGITS}" : named ? to->far_end.user : to->to);
        fputs(")\n", out);
    }
}

/* A directory that merely names a service leaves it to this dial plan. */
static bool is_plain_service(const writer *self, const line *first)
{
    td_decision number;
    return first->type == LINE_PHONE &&
           td_plan_judge(self->office->routing.plan, first->number, &number, sizeof number) ==
               TD_OK &&
           application_of(number.rule);
}

static void write_number(const writer *self, const line *lines, size_t count)
{
    const size_t length = strlen(lines->number);
    fprintf(self->out, lines->more_digits ? "exten => _%s!,1,NoOp(" : "exten => %s,1,NoOp(",
            lines->number);
    write_words(self->out, lines->address);
    fputs(")\n", self->out);
    for (size_t i = 0; i < count; i++)
        if (lines[i].pbx) {
            fprintf(self->out,
                    " same => n,Set(DIGITS=${IF(${EXISTS(${EXTEN:%zu})}?${EXTEN:%zu}:0)})\n",
                    length, length);
            break;
        }
    for (size_t i = 0; i < count; i++)
        write_line(self, &lines[i]);
    if (lines->type != LINE_FORWARD)
        fprintf(self->out, " same => n,Goto(tonedial-ring,%s,1)\n", lines->number);
}

static void write_listed(const writer *self)
{
    const exchange *office = self->office;
    fputs("\n[tonedial-listed]\n", self->out);
    for (size_t i = 0, count; i < office->lines.count; i += count) {
        count = lines_of_number(office, &office->lines.item[i]);
        if (!is_plain_service(self, &office->lines.item[i]))
            write_number(self, &office->lines.item[i], count);
    }
}

static void write_services(const writer *self)
{
    fputs("\n[tonedial-services]\n", self->out);
    for (size_t i = 0; i < self->office->branches.count; i++) {
        const branch *way = &self->office->branches.item[i];
        const char *application = application_of(way->shape.rule->name);
        if (!application || *way->via || way->drop || *way->add)
            continue;
        write_pattern(self->out, &way->shape);
        fprintf(self->out, "Answer()\n same => n,%s\n same => n,Hangup()\n", application);
    }
}

/* Moves those of a list's phones that are registered here to TARGETS. */
static void write_registered(const writer *self, const char *list, const char *digits)
{
    const char *driver = self->channel == CHANNEL_IAX2 ? "IAX2" : "PJSIP";
    fprintf(self->out,
            " same => n(%s),GotoIf($[\"${%s}\" = \"\"]?no-%s)\n"
            " same => n,Set(PHONE=${SHIFT(%s,&)})\n"
            " same => n,GotoIf(${REGEX(\"INVALID|UNAVAILABLE\" ${DEVICE_STATE(%s/${PHONE})})}?%s)\n"
            " same => n,Set(PUSH(TARGETS,&)=",
            list, list, list, list, driver, list);
    if (digits)
        write_peer(self, "${PHONE}", digits);
    else
        fprintf(self->out, "%s/${PHONE}", driver);
    fprintf(self->out, ")\n same => n,Goto(%s)\n same => n(no-%s),NoOp()\n", list, list);
}

/* The look-up bypasses the cache, as a station may have moved to another server. */
static void write_ring(const writer *self)
{
    fputs("\n; Rings TARGETS together with the registered ones of PHONES and PBXES.\n"
          "[tonedial-ring]\nexten => " ANY_NUMBER ",1,NoOp()\n",
          self->out);
    write_registered(self, "PHONES", NULL);
    write_registered(self, "PBXES", "${DIGITS}");
    if (self->dundi)
        fprintf(self->out,
                " same => n,GotoIf($[\"${TARGETS}\" != \"\"]?dial)\n"
                " same => n,Gosub(tonedial-hop,s,1(${EXTEN}))\n"
                " same => n,Set(TARGETS=${DUNDILOOKUP(${EXTEN},%s,b)})\n",
                self->dundi);
    fputs(" same => n,GotoIf($[\"${TARGETS}\" = \"\"]?absent)\n"
          " same => n(dial),Dial(${TARGETS})\n"
          " same => n,Hangup()\n"
          " same => n(absent),Hangup(20)\n",
          self->out);
}

static bool is_address(const char *text)
{
    long port;
    const char *end = text;
    while (isalnum((unsigned char)*end) || *end == '.' || *end == '-')
        end++;
    return end > text && (!*end || (*end == ':' && !end[1 + strspn(end + 1, "0123456789")] &&
                                    parse_integer(end + 1, 1, UINT16_MAX, &port, NULL)));
}

static bool can_express(const writer *self, td_error *error)
{
    static const char name_characters[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";
    const char *dundi = self->dundi;
    if (dundi &&
        (!*dundi || dundi[strspn(dundi, name_characters)] || strlen(dundi) > MAX_DUNDI_LENGTH))
        return fail(error, "a DUNDi context is 1 to %d letters, digits, - and _", MAX_DUNDI_LENGTH);
    if (self->address && !dundi)
        return fail(error, "an address is for DUNDi, which this export does not use: add --dundi");
    if (self->address && !is_address(self->address))
        return fail(error, "an address is HOST or HOST:PORT, with an IPv4 address or a name");
    for (size_t i = 0; i < self->office->branches.count; i++) {
        const pattern *shape = &self->office->branches.item[i].shape;
        char text[PATTERN_TEXT_SIZE];
        if (pattern_text(text, shape, &syntax) > MAX_PATTERN_LENGTH)
            return fail_rule(error, shape->rule, "it takes a pattern too long for Asterisk");
    }
    return true;
}

static void write_dial_plan(const writer *self)
{
    write_head(self);
    fputs(asterisk_fixed_part, self->out);
    write_ring(self);
    write_services(self);
    write_listed(self);
    write_vias(self);
    fputs("\n[tonedial-trunks]\n", self->out);
    write_branches(self, true);
    fputs("\n[tonedial]\ninclude => tonedial-trunks\n", self->out);
    write_branches(self, false);
}

bool export_asterisk(FILE *out, const export_job *job, td_error *error)
{
    exchange office;
    writer self = {out, &office, job->channel, job->dundi, job->address};
    bool built = exchange_build(&office, job, error);
    /* Where no number says which exchange it is on, the servers have to ask each other. */
    if (!self.dundi && !office.trunks.count && !*office.name)
        self.dundi = DEFAULT_DUNDI;
    built = built && can_express(&self, error);
    if (built)
        write_dial_plan(&self);
    exchange_free(&office);
    return built;
}
