subject_sources = files('subject.c')
play_sources = files('picture.c', 'play.c', 'steps.c') + subject_sources
