/* libcurl is loaded when it is needed: linked in, it and the thirty libraries under it would add
 * milliseconds to the start of every command. */
#include "apps/lib/directory/fetch.h"

#include <curl/curl.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "apps/lib/base/report.h"
#include "apps/lib/text/text_file.h"

enum { MAX_REDIRECTS = 5, HTTP_OK = 200 };

typedef struct libcurl {
    CURL *(*init)(void);
    CURLcode (*set)(CURL *, CURLoption, ...);
    CURLcode (*perform)(CURL *);
    CURLcode (*get)(CURL *, CURLINFO, ...);
    void (*cleanup)(CURL *);
} libcurl;

typedef struct download {
    FILE *out; /* while it comes */
    char *bytes;
    size_t size, received;
    curl_off_t announced; /* the length that the server gave; -1 if it gave none */
} download;

bool is_url(const char *source)
{
    return strstr(source, "://");
}

static bool load(libcurl *curl, td_error *error)
{
    void *library = dlopen("libcurl.so.4", RTLD_NOW);
    if (!library)
        library = dlopen("libcurl-gnutls.so.4", RTLD_NOW);
    if (library && (curl->init = dlsym(library, "curl_easy_init")) &&
        (curl->set = dlsym(library, "curl_easy_setopt")) &&
        (curl->perform = dlsym(library, "curl_easy_perform")) &&
        (curl->get = dlsym(library, "curl_easy_getinfo")) &&
        (curl->cleanup = dlsym(library, "curl_easy_cleanup")))
        return true;
    fail(error, "pulling from a server needs libcurl (Debian: libcurl4): %s", dlerror());
    return false;
}

static size_t receive(char *bytes, size_t one, size_t count, void *context)
{
    download *body = context;
    body->received += count;
    return body->received > SHEET_MAX_BYTES ? 0 : fwrite(bytes, one, count, body->out);
}

static bool transfer(const libcurl *curl, const char *url, long timeout_s, download *body,
                     td_error *error)
{
    char cause[CURL_ERROR_SIZE] = "the transfer failed";
    long status = 0;
    CURL *handle = must(curl->init());
    curl->set(handle, CURLOPT_URL, url);
    curl->set(handle, CURLOPT_FOLLOWLOCATION, 1L);
    curl->set(handle, CURLOPT_MAXREDIRS, (long)MAX_REDIRECTS);
    curl->set(handle, CURLOPT_TIMEOUT, timeout_s);
    curl->set(handle, CURLOPT_MAXFILESIZE, (long)SHEET_MAX_BYTES);
    curl->set(handle, CURLOPT_ACCEPT_ENCODING, "");
    curl->set(handle, CURLOPT_USERAGENT, "tonedial");
    curl->set(handle, CURLOPT_ERRORBUFFER, cause);
    curl->set(handle, CURLOPT_WRITEFUNCTION, receive);
    curl->set(handle, CURLOPT_WRITEDATA, body);
    const CURLcode result = curl->perform(handle);
    curl->get(handle, CURLINFO_RESPONSE_CODE, &status);
    curl->get(handle, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &body->announced);
    curl->cleanup(handle);
    if (result == CURLE_FILESIZE_EXCEEDED || body->received > SHEET_MAX_BYTES)
        return fail(error, "too large: the limit is %d bytes", SHEET_MAX_BYTES);
    if (result != CURLE_OK)
        return fail(error, "%s", cause);
    return status == HTTP_OK || fail(error, "the server answered with status %ld", status);
}

/* Free its bytes even if this fails. */
static bool fetch(const libcurl *curl, const char *url, long timeout_s, download *body,
                  td_error *error)
{
    body->out = must(open_memstream(&body->bytes, &body->size));
    const bool whole = transfer(curl, url, timeout_s, body, error);
    return fclose(body->out) == 0 ? whole : fail_errno(error);
}

/* Without a length, a connection that breaks looks like the list's end. It would hardly break
 * twice at the same byte. */
static bool refetch_matches(const libcurl *curl, const char *url, long timeout_s,
                            const download *first, td_error *error)
{
    download second = {0};
    const bool same =
        fetch(curl, url, timeout_s, &second, error) &&
        ((second.size == first->size && memcmp(second.bytes, first->bytes, first->size) == 0) ||
         fail(error, "the server gives no length, and two answers differ: one may be cut short"));
    free(second.bytes);
    return same;
}

static char *fetch_text(const char *url, long timeout_s, td_error *error)
{
    libcurl curl;
    download body = {0};
    const bool whole =
        load(&curl, error) && fetch(&curl, url, timeout_s, &body, error) &&
        (body.announced >= 0 || refetch_matches(&curl, url, timeout_s, &body, error));
    char *text = whole ? text_decode(body.bytes, body.size, error) : NULL;
    free(body.bytes);
    return text;
}

bool sheet_fetch(sheet *list, const char *url, long timeout_s, td_error *error)
{
    if (strncasecmp(url, "http://", strlen("http://")) != 0 &&
        strncasecmp(url, "https://", strlen("https://")) != 0)
        return fail(error, "a URL must start with http:// or https://");
    const char *host = strstr(url, "://") + strlen("://"), *path = strchrnul(host, '/');
    const bool bare = strlen(path) <= 1;
    char *whole = NULL;
    if (asprintf(&whole, "%.*s%s", (int)(path - url), url, bare ? DIRECTORY_WEB_PATH : path) < 0)
        return fail_errno(error);
    char *text = fetch_text(whole, timeout_s, error);
    free(whole);
    return text && sheet_parse(list, text, error);
}
