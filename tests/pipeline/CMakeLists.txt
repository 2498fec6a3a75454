td_suites(app_pipeline)
