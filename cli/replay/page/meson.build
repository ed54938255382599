# The page holds these files, each as a C string named after it.
page_assets = {}
foreach name : ['hover.js', 'page.css', 'steps.js']
  text = import('fs').read(name).replace('\\', '\\\\').replace('"', '\\"').replace('?', '\\?')
  page_assets += {name.underscorify().to_upper(): '"' + text.replace('\n', '\\n') + '"'}
endforeach

page_sources = [
  files('bitmap.c', 'figures.c', 'page.c', 'plot.c'),
  configure_file(output: 'assets.h', configuration: page_assets),
]
