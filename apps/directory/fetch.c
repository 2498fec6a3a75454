/* libcurl is loaded when it is needed: linked in, it and the thirty libraries under it would add
 * milliseconds to the start of every command. */
#include "apps/directory/fetch.h"

#include <curl/curl.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "apps/common/report.h"
#include "apps/common/text_file.h"

enum { MAX_REDIRECTS = 5, HTTP_OK = 200 };

typedef struct libcurl {
    CURL *(*init)(void);
    CURLcode (*set)(CURL *, CURLoption, ...);
    CURLcode (*perform)(CURL *);
    CURLcode (*get)(CURL *, CURLINFO, ...);
    void (*cleanup)(CURL *);
} libcurl;

typedef struct download {
    FILE *out;
    size_t received;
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

static bool transfer(const libcurl *curl, const char *url, long timeout_s, FILE *out,
                     td_error *error)
{
    char cause[CURL_ERROR_SIZE] = "the transfer failed";
    download body = {.out = out};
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
    curl->set(handle, CURLOPT_WRITEDATA, &body);
    const CURLcode result = curl->perform(handle);
    curl->get(handle, CURLINFO_RESPONSE_CODE, &status);
    curl->cleanup(handle);
    if (result == CURLE_FILESIZE_EXCEEDED || body.received > SHEET_MAX_BYTES)
        return fail(error, "too large: the limit is %d bytes", SHEET_MAX_BYTES);
    if (result != CURLE_OK)
        return fail(error, "%s", cause);
    return status == HTTP_OK || fail(error, "the server answered with status %ld", status);
}

static char *fetch_text(const char *url, long timeout_s, td_error *error)
{
    libcurl curl;
    if (!load(&curl, error))
        return NULL;
    char *bytes = NULL, *text = NULL;
    size_t size = 0;
    FILE *out = must(open_memstream(&bytes, &size));
    const bool whole = transfer(&curl, url, timeout_s, out, error);
    if (fclose(out) == 0 ? whole : fail_errno(error))
        text = text_decode(bytes, size, error);
    free(bytes);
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
