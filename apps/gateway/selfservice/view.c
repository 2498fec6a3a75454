/* The frame of every page. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/escape.h"
#include "selfservice/selfservice.h"

static const struct {
    const char *path, *title;
} pages[] = {{"stations", "Stations"}, {"calculator", "Calculator"}, {"account", "My entry"}};
enum { PAGES = sizeof pages / sizeof *pages };

void view_write(view *page, const char *html, ...)
{
    va_list texts;
    va_start(texts, html);
    for (const char *mark; (mark = strstr(html, "%s")); html = mark + strlen("%s")) {
        const char *text = va_arg(texts, const char *);
        fwrite(html, 1, mark - html, page->out);
        write_html(page->out, text ? text : "");
    }
    va_end(texts);
    fputs(html, page->out);
}

void view_open(view *page, const char *path)
{
    size_t current = 0;
    while (current + 1 < PAGES && strcmp(pages[current].path, path) != 0)
        current++;
    page->out = must(open_memstream(&page->text, &page->size));
    view_write(page,
               "<!doctype html>\n<html lang=en><meta charset=utf-8>\n"
               "<meta name=viewport content='width=device-width, initial-scale=1'>\n"
               "<title>%s - tonedial</title>\n"
               "<link rel=stylesheet href=style.css><link rel=stylesheet href=selfservice.css>\n"
               "<nav>",
               pages[current].title);
    for (size_t i = 0; i < PAGES; i++)
        view_write(page, "<a href='%s' aria-current=%s>%s</a>", pages[i].path,
                   i == current ? "page" : "false", pages[i].title);
    view_write(page, "</nav>\n<main><section><h1>%s</h1>\n", pages[current].title);
}

void view_notice(view *page, bool good, const char *message)
{
    view_write(page, "<p id=notice role=%s>%s</p>\n", good ? "status" : "alert", message);
}

void view_reply(view *page, const selfservice *site, gw_request *request, unsigned status)
{
    td_error fault;
    fputs("</section></main>\n", page->out);
    if (fclose(page->out) == 0 ? directory_check(site->exchange.dir, &fault) : fail_errno(&fault))
        request_reply(request, status, "text/html; charset=utf-8", page->text, page->size);
    else
        request_reply_text(request, HTTP_FAULT, fault.message);
    free(page->text);
}
