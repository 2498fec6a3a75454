/* Signing in, and the form in which a station changes its own entry. */
#include <string.h>
#include <time.h>

#include "apps/lib/base/report.h"
#include "selfservice/selfservice.h"

#define COOKIE "tonedial_session"

void account_init(selfservice *site)
{
    sessions_init(&site->signed_in);
    /* Not by callsign alone, or anyone could lock a station out. The passwords are beyond guessing
     * at any rate; the last limit keeps hashing to about a tenth of a core. */
    limit_init(&site->limit[LIMIT_CALL], 5, 60);
    limit_init(&site->limit[LIMIT_PEER], 20, 10);
    limit_init(&site->limit[LIMIT_ALL], 60, 1);
}

static int64_t now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return now.tv_sec;
}

typedef struct entry_form {
    const char *name, *forward, *old_name, *old_forward;
} entry_form;

static const char *field_or(const gw_request *request, const char *name, const char *fallback)
{
    const char *value = request_field(request, name);
    return value ? value : fallback;
}

static const char *field(const gw_request *request, const char *name)
{
    return field_or(request, name, "");
}

static void set_ticket(gw_request *request, const char *ticket)
{
    const char *scheme = request_header(request, "X-Forwarded-Proto");
    char cookie[128];
    snprintf(cookie, sizeof cookie, COOKIE "=%s; HttpOnly; SameSite=Lax%s", ticket,
             scheme && strcmp(scheme, "https") == 0 ? "; Secure" : "");
    request_add_header(request, "Set-Cookie", cookie);
}

static void redirect(gw_request *request, const char *place)
{
    request_reply_text(request, HTTP_SEE_OTHER, "");
    request_add_header(request, "Location", place);
}

/* NULL unless the browser has signed in, with the password that is still the station's. */
static session *session_of(selfservice *site, const gw_request *request)
{
    char hash[SIGNIN_HASH_SIZE];
    session *one = session_find(&site->signed_in, request_cookie(request, COOKIE), now_s());
    const bool valid =
        one && signin_hash(site->exchange.dir, one->call, hash) && strcmp(hash, one->hash) == 0;
    return valid ? one : NULL;
}

/* ---- The page ---- */

static void write_signin_form(view *page, const char *token, const char *call)
{
    view_write(page,
               "<p>Sign in to set your first name and forwarding. Your sysop gives you the "
               "password.</p>\n<form method=post action=signin>"
               "<input type=hidden name=token value='%s'>\n"
               "<label>Callsign <input name=call value='%s' required autocomplete=username "
               "autocapitalize=characters spellcheck=false></label>\n"
               "<label>Password <input name=password type=password required "
               "autocomplete=current-password></label>\n<button>Sign in</button></form>\n",
               token, call);
}

/* The form also carries what it first showed, so that a Save changes only what was edited. */
static void write_entry_form(view *page, const char *token, const char *call, entry_form form)
{
    view_write(page,
               "<h2>%s</h2>\n<form method=post action=account>"
               "<input type=hidden name=token value='%s'><input type=hidden name=call value='%s'>\n"
               "<input type=hidden name=old_name value='%s'>"
               "<input type=hidden name=old_forward value='%s'>\n"
               "<label>First name <input name=name value='%s' autocomplete=given-name></label>\n"
               "<label>Forward my calls to <input name=forward value='%s' "
               "autocapitalize=characters spellcheck=false>"
               "<small>A callsign or a number. Leave it empty to take your calls yourself.</small>"
               "</label>\n<button id=save>Save</button></form>\n<form method=post action=signout>"
               "<input type=hidden name=token value='%s'>"
               "<button id=signout class=quiet>Sign out</button></form>\n",
               call, token, call, form.old_name, form.old_forward, form.name, form.forward, token);
}

/* The form as it was sent, or as the entry is now for the fields that it lacks. */
static entry_form posted_form(const gw_request *request, const directory_entry *entry)
{
    entry_form form = {.old_name = field_or(request, "old_name", entry->name),
                       .old_forward = field_or(request, "old_forward", entry->forward)};
    form.name = field_or(request, "name", form.old_name);
    form.forward = field_or(request, "forward", form.old_forward);
    return form;
}

/* Says so if calls to a station that forwards would not arrive. */
static bool warn_of_forwarding(view *page, const router *exchange, const directory_entry *entry)
{
    routed_call call;
    if (!*entry->forward || !router_call(exchange, entry->address, &call, NULL) ||
        !*call.decision.reason)
        return false;
    view_write(page, "<p id=warning role=alert>Your calls do not arrive: %s.</p>\n",
               call.decision.reason);
    return true;
}

static void write_state(view *page, const selfservice *site, const directory_entry *entry,
                        bool saved)
{
    const bool broken = warn_of_forwarding(page, &site->exchange, entry);
    if (saved)
        view_notice(page, true,
                    broken               ? "Saved."
                    : site->routes_calls ? "Saved. The next call follows it."
                                         : "Saved. This gateway does not route calls by the "
                                           "directory, so ask your sysop when it takes effect.");
}

/* The form that suits this browser, under a notice of a fault if there is one. A change that could
 * not be saved (HTTP_BAD_REQUEST, HTTP_UNAVAILABLE) is shown again as it was typed. */
static void reply_with_form(selfservice *site, gw_request *request, unsigned status,
                            const char *notice)
{
    const char *ticket = request_cookie(request, COOKIE);
    char fresh[TOKEN_SIZE], token[TOKEN_SIZE];
    ticket_make(fresh);
    ticket = ticket_is_valid(ticket) ? ticket : fresh;
    ticket_form_token(&site->signed_in, ticket, token);

    const session *own = session_of(site, request);
    directory_entry entry;
    view page;
    view_open(&page, "account");
    if (notice)
        view_notice(&page, false, notice);
    if (directory_main_server(site->exchange.dir, NULL, 0)) {
        view_write(&page, "<p>This is a copy of the directory. Change your entry on the main "
                          "server, and it will follow.</p>\n");
    } else if (!own || !directory_find(site->exchange.dir, own->call, &entry)) {
        write_signin_form(&page, token, field(request, "call"));
    } else if (status == HTTP_BAD_REQUEST || status == HTTP_UNAVAILABLE) {
        write_entry_form(&page, token, own->call, posted_form(request, &entry));
    } else {
        write_state(&page, site, &entry, !notice && request_query(request, "saved"));
        write_entry_form(&page, token, own->call,
                         (entry_form){entry.name, entry.forward, entry.name, entry.forward});
    }
    view_reply(&page, site, request, status);
    if (ticket == fresh)
        set_ticket(request, fresh);
}

void show_account(void *state, gw_request *request)
{
    reply_with_form(state, request, HTTP_OK, NULL);
}

/* After a failed sign-in the browser's address is that of the form's action. */
void show_account_instead(void *state, gw_request *request)
{
    (void)state;
    redirect(request, "account");
}

/* Whether the form came from our own page in this browser; if not, this has replied. */
static bool admit_form(selfservice *site, gw_request *request)
{
    const char *from = request_header(request, "Sec-Fetch-Site");
    if ((!from || strcmp(from, "same-origin") == 0) &&
        ticket_has_token(&site->signed_in, request_cookie(request, COOKIE),
                         request_field(request, "token")))
        return true;
    reply_with_form(site, request, HTTP_FORBIDDEN,
                    "That form was out of date, or not from this site, so nothing was done. "
                    "Please try again.");
    return false;
}

/* ---- Signing in and out ---- */

/* Counts a try against every limit; if one is used up, this has replied instead. */
static bool admit_try(selfservice *site, gw_request *request, const char *const names[LIMITS])
{
    const int64_t now = now_s();
    int64_t wait_s = 0;
    for (int i = 0; i < LIMITS; i++) {
        const int64_t this_wait_s = limit_wait(&site->limit[i], names[i], now);
        wait_s = this_wait_s > wait_s ? this_wait_s : wait_s;
    }
    for (int i = 0; i < LIMITS && !wait_s; i++)
        limit_count(&site->limit[i], names[i], now);
    if (!wait_s)
        return true;
    char seconds[24], notice[80];
    snprintf(seconds, sizeof seconds, "%d", (int)wait_s);
    snprintf(notice, sizeof notice, "Too many tries. Please wait %s seconds.", seconds);
    reply_with_form(site, request, HTTP_TOO_MANY, notice);
    request_add_header(request, "Retry-After", seconds);
    return false;
}

void sign_in(void *state, gw_request *request)
{
    selfservice *site = state;
    char call[ADDRESS_SIZE], hash[SIGNIN_HASH_SIZE], pair[128];
    if (!address_parse(call, field(request, "call"), NULL))
        *call = '\0';
    snprintf(pair, sizeof pair, "%s %s", call, request_peer(request));
    const char *const names[LIMITS] = {
        [LIMIT_CALL] = pair, [LIMIT_PEER] = request_peer(request), [LIMIT_ALL] = ""};
    if (!admit_form(site, request) || !admit_try(site, request, names))
        return;
    signin_hash(site->exchange.dir, call, hash);
    if (!signin_matches(hash, field(request, "password"))) {
        reply_with_form(site, request, HTTP_FORBIDDEN, "The callsign or the password is wrong.");
        return;
    }
    limit_refund(&site->limit[LIMIT_CALL], names[LIMIT_CALL]);
    redirect(request, "account");
    set_ticket(request, session_start(&site->signed_in, call, hash, now_s())->ticket);
}

void sign_out(void *state, gw_request *request)
{
    if (!admit_form(state, request))
        return;
    session *own = session_of(state, request);
    if (own)
        session_end(own);
    redirect(request, "account");
}

/* ---- Saving ---- */

/* The address that was typed, or whose number was. A call to it must go through. */
static bool parse_forward(const router *exchange, const char *typed, char address[ADDRESS_SIZE],
                          td_error *error)
{
    routed_call call;
    if (!call_as_typed(exchange, typed, &call, address, error))
        return false;
    if (call.decision.outcome != TD_ROUTED)
        return fail(error, "%s", call.decision.reason);
    return *address || fail(error, "calls cannot be forwarded to %s", call.decision.target);
}

static bool change_entry(const router *exchange, const char *call, const gw_request *request,
                         td_error *error)
{
    const char *fields[ENTRY_FIELDS] = {0};
    char forward[ADDRESS_SIZE] = "";
    directory_entry old, changed;
    if (directory_main_server(exchange->dir, NULL, 0) || !directory_find(exchange->dir, call, &old))
        return fail(error, "the entry cannot be changed here");
    const entry_form form = posted_form(request, &old);
    if (strcmp(form.name, form.old_name) != 0)
        fields[FIELD_NAME] = form.name;
    if (strcmp(form.forward, form.old_forward) != 0) {
        if (form.forward[strspn(form.forward, " ")] &&
            !parse_forward(exchange, form.forward, forward, error))
            return false;
        fields[FIELD_FORWARD] = forward;
    }
    return entry_amend(&changed, &old, fields, error) &&
           directory_put(exchange->dir, &changed, error);
}

/* While another program is changing the directory, the other pages go on being served. */
static bool begin_change(directory *dir, gw_request *request, td_error *error)
{
    enum { RETRY_MS = 50 };
    bool busy;
    for (int waited_ms = 0; !directory_try_begin(dir, &busy, error); waited_ms += RETRY_MS)
        if (!busy || waited_ms >= DIRECTORY_WAIT_MS || !request_pause(request, RETRY_MS))
            return false;
    return true;
}

/* The session of the station whose entry the form is; if it has none, this has replied. */
static const session *admit_owner(selfservice *site, gw_request *request)
{
    const session *own = session_of(site, request);
    if (own && strcmp(field(request, "call"), own->call) == 0)
        return own;
    reply_with_form(site, request, HTTP_FORBIDDEN,
                    own ? "You can change your own entry only." : "Please sign in first.");
    return NULL;
}

static void reply_not_saved(selfservice *site, gw_request *request, unsigned status,
                            const td_error *error)
{
    char notice[sizeof error->message + 16];
    snprintf(notice, sizeof notice, "Not saved: %s.", error->message);
    reply_with_form(site, request, status, notice);
}

void save_account(void *state, gw_request *request)
{
    selfservice *site = state;
    directory *dir = site->exchange.dir;
    td_error error;
    if (!admit_form(site, request) || !admit_owner(site, request))
        return;
    if (!begin_change(dir, request, &error)) {
        reply_not_saved(site, request, HTTP_UNAVAILABLE, &error);
        return;
    }
    const session *own = admit_owner(site, request); /* again: it may have ended during the wait */
    if (own && change_entry(&site->exchange, own->call, request, &error) &&
        directory_commit(dir, &error)) {
        redirect(request, "account?saved=1");
        return;
    }
    directory_rollback(dir);
    if (own)
        reply_not_saved(site, request, HTTP_BAD_REQUEST, &error);
}
