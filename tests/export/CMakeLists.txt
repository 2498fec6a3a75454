td_suites(app_export)
