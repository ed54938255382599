play_sources = files('picture.c', 'play.c', 'steps.c', 'subject.c')
