/* The list of stations, for people and for mirrors. */
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/number.h"
#include "apps/lib/base/report.h"
#include "apps/lib/directory/sheet.h"
#include "selfservice/selfservice.h"

enum { PAGE_ROWS = 100 };

typedef struct station_list {
    const router *exchange;
    view *page;
    long skip, found;
} station_list;

static bool add_row(const directory_entry *entry, void *context)
{
    station_list *list = context;
    if (entry->type == ENTRY_ROUTE || ++list->found <= list->skip)
        return true;
    if (list->found > list->skip + PAGE_ROWS)
        return false;
    td_decision number;
    view_write(list->page, "<tr><th scope=row>%s<td>%s", entry->address, entry->name);
    if (entry->type != ENTRY_STATION || entry->pbx)
        view_write(list->page, " <small>%s</small>",
                   entry->pbx ? "PBX" : entry_text(entry, FIELD_TYPE));
    if (*entry->forward)
        view_write(list->page, " <small>forwarded to %s</small>", entry->forward);
    view_write(list->page, "<td class=keys>");
    if (router_number(list->exchange, entry->address, &number, NULL))
        view_write(list->page, "<a href='calculator?call=%s'>%s</a>", entry->address, number.keys);
    view_write(list->page, "\n");
    return true;
}

static void add_page_button(view *page, long number, const char *label)
{
    char text[24];
    snprintf(text, sizeof text, "%ld", number);
    view_write(page, "<button name=page value=%s>%s</button>", text, label);
}

/* A number that reaches a listed entry stands for that entry's address. */
static void search_stations(station_list *list, const char *typed)
{
    routed_call call;
    char address[ADDRESS_SIZE];
    const bool is_number =
        is_keys(typed) && call_as_typed(list->exchange, typed, &call, address, NULL);
    if (is_number && *call.forwarded_from)
        typed = call.forwarded_from;
    else if (is_number && call.called.phones)
        typed = call.called.entry.address;
    directory_search(list->exchange->dir, typed, add_row, list);
}

void show_stations(void *state, gw_request *request)
{
    const selfservice *site = state;
    const char *typed = request_query(request, "q"), *page_text = request_query(request, "page");
    long page_number = 1;
    if (page_text)
        parse_integer(page_text, 1, SHEET_MAX_ROWS, &page_number, NULL);
    /* Phones put a space after a word that they have completed. */
    char wanted[ENTRY_NAME_SIZE] = "";
    snprintf(wanted, sizeof wanted, "%s", typed ? typed + strspn(typed, " ") : "");
    for (size_t length = strlen(wanted); length && wanted[length - 1] == ' ';)
        wanted[--length] = '\0';

    view page;
    view_open(&page, "stations");
    view_write(&page,
               "<form role=search class=row><input type=search name=q value='%s' "
               "aria-label='Callsign, name or number' placeholder='Callsign, name or number'>"
               "<button>Search</button></form>\n<table>"
               "<thead><tr><th>Call<th>Name<th>Number%s%s\n<tbody>",
               wanted, *td_plan_about(site->exchange.plan)->home ? " from " : "",
               td_plan_about(site->exchange.plan)->home);
    station_list list = {&site->exchange, &page, .skip = (page_number - 1) * PAGE_ROWS};
    search_stations(&list, wanted);
    view_write(&page, "</table>\n");
    if (list.found <= list.skip)
        view_write(&page, "<p>No station is found.</p>\n");
    view_write(&page, "<form class=row><input type=hidden name=q value='%s'>", wanted);
    if (page_number > 1)
        add_page_button(&page, page_number - 1, "Previous");
    if (list.found > list.skip + PAGE_ROWS)
        add_page_button(&page, page_number + 1, "Next");
    view_write(&page, "</form>\n<p><a href=directory.csv>The whole directory as CSV</a></p>\n");
    view_reply(&page, site, request, HTTP_OK);
}

void send_directory(void *state, gw_request *request)
{
    const selfservice *site = state;
    char *text = NULL;
    size_t size = 0;
    td_error error;
    FILE *out = must(open_memstream(&text, &size));
    const bool written = sheet_write(site->exchange.dir, out, &error);
    if (fclose(out) == 0 ? written : fail_errno(&error))
        request_reply(request, HTTP_OK, "text/csv; charset=utf-8", text, size);
    else
        request_reply_text(request, HTTP_FAULT, error.message);
    free(text);
}
