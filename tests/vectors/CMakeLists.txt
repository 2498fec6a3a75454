td_suites(app_vectors)
