#include "cli/report/rss_chart.h"

#include "cli/report/html.h"
#include "cli/report/svg.h"

#include <math.h>
#include <string.h>

enum { WIDTH = 760, LEFT = 72, TOP = 44, LEAST_PLOT_HEIGHT = 300, BELOW_PLOT = 56 };
enum { KEY_GAP = 20, KEY_LENGTH = 28, KEY_HEIGHT = 20, LETTER_WIDTH = 8 };

typedef struct {
    const char *label;
    double size;
} Unit;

typedef struct {
    SvgFrame frame;
    Unit time, memory;
} Canvas;

static Canvas canvas_for(FILE *out, const RssLine *lines, size_t count)
{
    double seconds = 0, bytes = 0;
    size_t letters = 0;
    for (const RssLine *line = lines; line < lines + count; line++) {
        letters = size_max(letters, strlen(line->label));
        for (size_t i = 0; i < line->curve.count; i++) {
            seconds = fmax(seconds, line->curve.samples[i].seconds);
            bytes = fmax(bytes, line->curve.samples[i].bytes);
        }
    }
    Unit time = seconds >= 1 ? (Unit){"time (s)", 1} : (Unit){"time (ms)", 1e-3};
    Unit memory = bytes >= 10 * GIB ? (Unit){"RSS (GiB)", GIB} : (Unit){"RSS (MiB)", MIB};
    double legend_width = KEY_GAP + KEY_LENGTH + LETTER_WIDTH * ((double)letters + 2);
    int bottom = TOP + (int)size_max(LEAST_PLOT_HEIGHT, count * KEY_HEIGHT);
    SvgFrame frame = {
        .out = out,
        .width = WIDTH,
        .height = bottom + BELOW_PLOT,
        .left = LEFT,
        .right = fmax(WIDTH - legend_width, WIDTH / 3.0),
        .top = TOP,
        .bottom = bottom,
        .x = axis_covering(0, seconds / time.size, 7),
        .y = axis_covering(0, bytes / memory.size, 5),
    };
    return (Canvas){frame, time, memory};
}

/* Cool colours for the policies and warm ones for the peers; dashes once the colours run out. */
static void write_stroke(FILE *out, ContenderKind kind, size_t rank)
{
    enum { FAMILY = 3 };
    static const ChartColour colours[][FAMILY] = {
        [CONTENDER_GLIBC] = {CHART_BLACK, CHART_BLACK, CHART_BLACK},
        [CONTENDER_POLICY] = {CHART_BLUE, CHART_SKY, CHART_GREEN},
        [CONTENDER_PEER] = {CHART_ORANGE, CHART_VERMILION, CHART_PURPLE},
    };
    static const char *const dashes[] = {"none", "7 4", "2 3", "10 3 2 3"};
    fprintf(out, " stroke=\"%s\" stroke-dasharray=\"%s\"",
            chart_colour(colours[kind][rank % FAMILY]), dashes[rank / FAMILY % COUNT_OF(dashes)]);
}

static void draw_line(const Canvas *canvas, const RssLine *line, size_t row, size_t rank)
{
    FILE *out = canvas->frame.out;
    Spot key = {canvas->frame.right + KEY_GAP, TOP + ((double)row + 0.5) * KEY_HEIGHT};
    fputs("<g class=\"curve\"><title>", out);
    html_text(out, line->label);
    fprintf(out, ": mean RSS %s</title>\n<path fill=\"none\"",
            label_bytes(rss_mean(&line->curve)).text);
    write_stroke(out, line->kind, rank);
    fprintf(out, " d=\"M%.1f %.1fh%d", key.x, key.y, KEY_LENGTH);
    for (size_t i = 0; i < line->curve.count; i++) {
        RssSample sample = line->curve.samples[i];
        Spot at = svg_spot(&canvas->frame, sample.seconds / canvas->time.size,
                           sample.bytes / canvas->memory.size);
        fprintf(out, "%c%.1f %.1f", i ? 'L' : 'M', at.x, at.y);
    }
    fputs("\"/>\n", out);
    svg_text(out, (Spot){key.x + KEY_LENGTH + LETTER_WIDTH, key.y}, "", line->label);
    fputs("</g>\n", out);
}

void rss_chart_write(FILE *out, const char *title, const RssLine *lines, size_t count)
{
    Canvas canvas = canvas_for(out, lines, count);
    svg_begin(&canvas.frame, title, canvas.time.label, canvas.memory.label);
    fputs("<style>.curves:hover .curve:not(:hover){opacity:.2}</style>\n"
          "<g class=\"curves\" stroke-width=\"2\" stroke-linejoin=\"round\">\n",
          out);
    for (size_t i = 0; i < count; i++) {
        /* The last of a kind is drawn on top, and gets the plainest stroke. */
        size_t rank = 0;
        for (size_t later = i + 1; later < count; later++)
            rank += lines[later].kind == lines[i].kind;
        draw_line(&canvas, &lines[i], i, rank);
    }
    fputs("</g>\n", out);
    svg_end(&canvas.frame);
}
