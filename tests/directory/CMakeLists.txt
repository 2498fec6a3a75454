td_suites(app_directory)
