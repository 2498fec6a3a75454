td_suites(app_audio app_redact)
