check_sources = files('check.c', 'findings_json.c', 'findings_text.c', 'reader.c', 'trial.c')
