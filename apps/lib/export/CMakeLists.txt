# Plans and directories in the languages of Asterisk, Kamailio and SIP phones.
add_library(app_export STATIC asterisk.c branches.c build.c exchange.c kamailio.c lines.c pattern.c phone.c
            trunks.c)
td_embed(app_export asterisk_fixed_part asterisk.conf)
td_embed(app_export kamailio_fixed_part kamailio.cfg)
target_link_libraries(app_export PUBLIC app_directory app_dialling)
td_strict(app_export)
