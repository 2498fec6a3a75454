#include "web/server.h"

extern const gw_site selfservice_site, recordings_site;

const gw_site *const gw_sites[] = {&selfservice_site, &recordings_site, NULL};

const struct gw_web gw_web = {web_open, web_start, web_close, web_wind_down};
