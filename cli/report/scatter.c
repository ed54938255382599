#include "cli/report/scatter.h"

#include "cli/report/errors.h"
#include "cli/report/html.h"
#include "cli/report/svg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WIDTH = 760, HEIGHT = 480, LEFT = 72, RIGHT = 736, TOP = 64, BOTTOM = 424 };
enum { MARK_RADIUS = 6, LETTER_WIDTH = 8, LABEL_HEIGHT = 16, NEAREST_LABEL = 10 };

static const struct {
    const char *legend;
    ChartColour colour;
    const char *outline; /* a path that starts from the centre */
} marks[] = {
    [CONTENDER_GLIBC] = {"glibc", CHART_BLACK, "m-5 -5h10v10h-10z"},
    [CONTENDER_POLICY] = {"fitalloc policy", CHART_BLUE, "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0 -12 0z"},
    [CONTENDER_PEER] = {"other allocator", CHART_ORANGE, "m0 -7l7 12h-14z"},
};

typedef struct {
    Spot centre;
    double width, height;
} Box;

typedef struct {
    SvgFrame frame;
    Box *taken; /* every mark, then the labels placed so far */
    size_t taken_count;
} Canvas;

static Summary with_whiskers(Summary value)
{
    return value.most > 0 ? value : (Summary){value.median, value.median, value.median};
}

static Axis axis_for(const Scatter *scatter, bool of_time)
{
    double least = scatter->count ? INFINITY : 0, most = 0;
    for (size_t i = 0; i < scatter->count; i++) {
        const ScatterPoint *point = &scatter->points[i];
        Summary value = with_whiskers(of_time ? point->time : point->memory);
        least = fmin(least, value.least);
        most = fmax(most, value.most);
    }
    double margin = fmax((most - least) * 0.06, most * 0.01);
    return axis_covering(fmax(least - margin, 0), most + margin, 6);
}

static void draw_mark(FILE *out, Spot at, ContenderKind kind)
{
    fprintf(out, "<path d=\"M%.1f %.1f%s\" fill=\"%s\" stroke=\"#fff\"/>\n", at.x, at.y,
            marks[kind].outline, chart_colour(marks[kind].colour));
}

static void draw_legend(FILE *out)
{
    Spot at = {LEFT + MARK_RADIUS, 46};
    for (size_t kind = 0; kind < COUNT_OF(marks); kind++) {
        draw_mark(out, at, kind);
        svg_text(out, (Spot){at.x + 12, at.y}, "", marks[kind].legend);
        at.x += 30 + 7 * (double)strlen(marks[kind].legend);
    }
    svg_text(out, (Spot){RIGHT, at.y}, "text-anchor=\"end\" fill=\"#555\"", "lower left is better");
}

static bool box_is_free(const Canvas *plot, Box box)
{
    if (box.centre.x - box.width / 2 < LEFT || box.centre.x + box.width / 2 > WIDTH ||
        box.centre.y - box.height / 2 < TOP || box.centre.y + box.height / 2 > BOTTOM)
        return false;
    for (size_t i = 0; i < plot->taken_count; i++) {
        const Box *other = &plot->taken[i];
        if (fabs(box.centre.x - other->centre.x) < (box.width + other->width) / 2 &&
            fabs(box.centre.y - other->centre.y) < (box.height + other->height) / 2)
            return false;
    }
    return true;
}

/* Searches outward from the mark, ring by ring. `touch` is where a leader line meets the label. */
static Box place_label(const Canvas *plot, Spot mark, const char *label, Spot *touch)
{
    static const int degrees[] = {0, 180, 270, 90, 330, 30, 210, 150, 300, 60, 240, 120};
    Box box = {mark, LETTER_WIDTH * (double)strlen(label) + 4, LABEL_HEIGHT};
    for (int reach = NEAREST_LABEL; reach < WIDTH; reach += LABEL_HEIGHT / 2) {
        for (size_t i = 0; i < COUNT_OF(degrees); i++) {
            double dx = cos(degrees[i] * M_PI / 180), dy = sin(degrees[i] * M_PI / 180);
            bool is_beside = fabs(dx) > 0.1;
            *touch = (Spot){mark.x + dx * reach, mark.y + dy * reach};
            box.centre.x = touch->x + (is_beside ? copysign(box.width / 2, dx) : 0);
            box.centre.y = touch->y + (is_beside ? 0 : copysign(box.height / 2, dy));
            if (box_is_free(plot, box))
                return box;
        }
    }
    return box;
}

static void draw_whiskers(const Canvas *plot, const ScatterPoint *point)
{
    Summary memory = with_whiskers(point->memory), time = with_whiskers(point->time);
    const char *colour = chart_colour(marks[point->kind].colour);
    fputs("<g opacity=\".3\" stroke-width=\"2\">\n", plot->frame.out);
    svg_line(plot->frame.out, svg_spot(&plot->frame, memory.least, time.median),
             svg_spot(&plot->frame, memory.most, time.median), colour);
    svg_line(plot->frame.out, svg_spot(&plot->frame, memory.median, time.least),
             svg_spot(&plot->frame, memory.median, time.most), colour);
    fputs("</g>\n", plot->frame.out);
}

static void draw_point(Canvas *plot, const ScatterPoint *point, Spot mark)
{
    Spot touch;
    Box label = place_label(plot, mark, point->label, &touch);
    plot->taken[plot->taken_count++] = label;

    fputs("<g class=\"point\"><title>", plot->frame.out);
    html_text(plot->frame.out, point->hover ? point->hover : point->label);
    if (!point->hover)
        fprintf(plot->frame.out, ": time %.3g, memory %.3g", point->time.median,
                point->memory.median);
    fputs("</title>\n", plot->frame.out);
    svg_line(plot->frame.out, mark, touch, "#555");
    draw_mark(plot->frame.out, mark, point->kind);
    svg_text(plot->frame.out, label.centre,
             "text-anchor=\"middle\" stroke=\"#fff\" stroke-width=\"3\" paint-order=\"stroke\"",
             point->label);
    fputs("</g>\n", plot->frame.out);
}

void scatter_write(FILE *out, const Scatter *scatter)
{
    SvgFrame frame = {out,
                      WIDTH,
                      HEIGHT,
                      LEFT,
                      RIGHT,
                      TOP,
                      BOTTOM,
                      axis_for(scatter, false),
                      axis_for(scatter, true)};
    Canvas plot = {frame, must_calloc(2 * scatter->count, sizeof(Box)), scatter->count};
    svg_begin(&frame, scatter->title, scatter->memory_label, scatter->time_label);
    draw_legend(out);
    for (size_t i = 0; i < scatter->count; i++) {
        const ScatterPoint *point = &scatter->points[i];
        plot.taken[i] = (Box){svg_spot(&frame, point->memory.median, point->time.median),
                              2 * MARK_RADIUS + 2, 2 * MARK_RADIUS + 2};
        draw_whiskers(&plot, point);
    }
    for (size_t i = 0; i < scatter->count; i++)
        draw_point(&plot, &scatter->points[i], plot.taken[i].centre);
    svg_end(&frame);
    free(plot.taken);
}
