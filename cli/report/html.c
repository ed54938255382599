#include "cli/report/html.h"

#include "src/text/utf8.h"

#include <stdbool.h>
#include <string.h>

static const char base_style[] =
    "body{font:15px/1.5 system-ui,sans-serif;color:#222;background:#fff;"
    "max-width:1100px;margin:2em auto;padding:0 1em}\n"
    "h1{font-size:1.5em}h2{font-size:1.15em;margin-top:1.8em}h1,h2{overflow-wrap:anywhere}\n"
    "pre{background:#f4f4f4;padding:.6em .8em;white-space:pre-wrap;overflow-wrap:anywhere}\n"
    "table{border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.25em .8em;text-align:right;border-bottom:1px solid #ddd}\n"
    "th:first-child,td:first-child{text-align:left}\n"
    "svg{max-width:100%;height:auto}.note,footer{color:#555}footer{margin-top:2em}\n";

/* XML has no way to write these, and one of them would spoil a whole SVG file. */
static bool is_forbidden(uint32_t code)
{
    if (code < ' ')
        return code != '\t' && code != '\n' && code != '\r';
    return code == 0xFFFE || code == 0xFFFF;
}

void html_text(FILE *out, const char *text)
{
    while (*text) {
        const char *start = text;
        uint32_t code = utf8_next(&text);
        if (code == UTF8_REPLACEMENT || is_forbidden(code))
            fprintf(out, "&#%d;", UTF8_REPLACEMENT);
        else if (strchr("<>&\"'", *start))
            fprintf(out, "&#%u;", code);
        else
            fwrite(start, 1, (size_t)(text - start), out);
    }
}

void html_begin(FILE *out, const char *title, const char *extra_style)
{
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:\">\n<title>",
          out);
    html_text(out, title);
    fprintf(out, "</title>\n<style>\n%s%s</style>\n</head>\n<body>\n<h1>", base_style, extra_style);
    html_text(out, title);
    fputs("</h1>\n", out);
}

void html_end(FILE *out)
{
    fputs("<footer>fitalloc " FITALLOC_VERSION "</footer>\n</body>\n</html>\n", out);
}
