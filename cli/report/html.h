/* Escaping for HTML and SVG, and the frame of a page that needs no network. */
#ifndef FITALLOC_CLI_HTML_H
#define FITALLOC_CLI_HTML_H

#include <stdio.h>

/* Safe as an element's content and inside a quoted attribute, whatever the bytes. */
void html_text(FILE *out, const char *text);

/* Everything up to and including <h1>title</h1>. `extra_style` is CSS. The page may
 * hold inline styles, inline scripts and data: images; the browser refuses all else. */
void html_begin(FILE *out, const char *title, const char *extra_style);
void html_end(FILE *out);

#endif
