#include "cli/replay/page/figures.h"

#include "cli/replay/page/bitmap.h"
#include "cli/replay/page/plot.h"
#include "cli/replay/report/wording.h"
#include "cli/report/chart.h"
#include "cli/report/html.h"

#include <inttypes.h>
#include <string.h>

/* Three panels fill a row of the page. */
enum { PANEL_LEFT = 52, PANEL_WIDTH = 288, WIDE_LEFT = 110, WIDE_WIDTH = 940, BAR_PITCH = 30 };

static const ChartColour part_colours[PARTS] = {CHART_BLUE, CHART_SKY, CHART_BLACK, CHART_PURPLE,
                                                CHART_ORANGE};

/* For what is not live in a student's heap. */
#define UNKNOWN_PART "rounding, headers or holes"
#define UNKNOWN_COLOUR "#bbb"

static void key_entry(FILE *out, const char *colour, const char *meaning)
{
    fprintf(out, "<span><i style=\"background:%s\"></i>%s</span> ", colour, meaning);
}

static double largest_heap(const Replay *replay)
{
    double most = 0;
    for (size_t i = 0; i < replay->count; i++)
        most = fmax(most, (double)replay->outcomes[i].exact.peak);
    return most;
}

static double extent_of(const Picture *picture)
{
    return (double)picture->row_bytes * picture->height;
}

/* For a heap too large for the scale that the others share. */
static const char *scale_note(const Replay *replay, const Outcome *outcome)
{
    for (size_t i = 0; i < replay->count; i++)
        if (extent_of(&replay->outcomes[i].picture) < extent_of(&outcome->picture))
            return " <em>(own scale)</em>";
    return "";
}

static void name_write(FILE *out, const Outcome *outcome)
{
    fputs("<b>", out);
    html_text(out, outcome->policy);
    fputs("</b>", out);
}

static void strip_write(FILE *out, const Replay *replay, const Outcome *outcome)
{
    fprintf(out, "<div data-scale=\"%.0f\" data-steps=\"%s\"%s><p>", extent_of(&outcome->picture),
            outcome->steps, outcome->is_student ? " data-student" : "");
    name_write(out, outcome);
    fprintf(out,
            " <span class=\"says\"></span><span class=\"end\"><span class=\"size\"></span>%s</span>"
            "</p><svg viewBox=\"-1 0 1062 44\" role=\"img\" aria-label=\"",
            scale_note(replay, outcome));
    html_text(out, outcome->policy);
    fputs("\"></svg></div>\n", out);
}

void figure_steps(FILE *out, const Replay *replay)
{
    fputs("<noscript><p>Stepping needs JavaScript.</p></noscript>\n"
          "<div class=\"stepper\" hidden data-calls=\"",
          out);
    html_text(out, replay->calls);
    fputs("\">\n<p class=\"controls\"><button name=\"back\">Back</button>"
          "<button name=\"next\">Next call</button><button name=\"choice\">Next choice</button>"
          "<input type=\"range\" aria-label=\"call\"><output></output></p>\n<p class=\"key\">"
          "<span><i class=\"block\"></i>block</span> "
          "<span><i class=\"new\"></i>this call's block</span> "
          "<span><i class=\"hole\"></i>hole</span> "
          "<span><i class=\"cached\"></i>cached, or headers</span> "
          "<span><i class=\"chosen\"></i>the hole chosen</span> "
          "<span><i class=\"fitting\"></i>other holes that fitted</span></p>\n",
          out);
    for (const Outcome *outcome = replay->outcomes; outcome < replay->outcomes + replay->count;
         outcome++)
        strip_write(out, replay, outcome);
    fputs("</div>\n", out);
}

/* One panel for each policy. */
static void panels_write(FILE *out, const Replay *replay, const char *y_name, double height,
                         void (*draw)(FILE *, const Plot *, const Picture *))
{
    Plot plot = {.left = PANEL_LEFT,
                 .width = replay->count == 1 ? WIDE_WIDTH : PANEL_WIDTH,
                 .height = height};
    fputs("<div class=\"panels\">\n", out);
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        fputs("<figure><figcaption>", out);
        name_write(out, outcome);
        fprintf(out, " %s %s%s</figcaption>",
                outcome->fault.found ? "until its fault," : "high water",
                wording_bytes(outcome->exact.peak).text, scale_note(replay, outcome));
        Timeline timeline = outcome->picture.timeline;
        plot.x = timeline.in_bytes
                     ? scale_of_bytes("time, as allocated so far", (double)timeline.end)
                     : scale_of_count("calls", (double)timeline.end);
        plot.y = scale_of_bytes(y_name, extent_of(&outcome->picture));
        plot_begin(out, &plot, outcome->policy);
        draw(out, &plot, &outcome->picture);
        plot_end(out, &plot);
        fputs("</figure>\n", out);
    }
    fputs("</div>\n", out);
}

static const char *time_unit(const Picture *picture)
{
    return picture->timeline.in_bytes ? "allocated" : "calls";
}

static void heap_draw(FILE *out, const Plot *plot, const Picture *picture)
{
    fprintf(out,
            "<image width=\"%g\" height=\"%g\" preserveAspectRatio=\"none\" data-%s=\"%.0f\" "
            "data-row-bytes=\"%" PRIu64 "\" href=\"",
            plot->width, plot->height, time_unit(picture), plot->x.most, picture->row_bytes);
    bitmap_write_url(out, picture);
    fputs("\"/>", out);
}

void figure_heaps(FILE *out, const Replay *replay)
{
    fputs("<p class=\"key\">", out);
    for (unsigned cell = 0; cell <= 100; cell += 25)
        key_entry(out, label_format("#%06" PRIx32, bitmap_colour(cell)).text,
                  cell ? label_format("%u%% live", cell).text : "free");
    key_entry(out, "#fff", "outside the heap");
    fputs("</p>\n", out);
    panels_write(out, replay, "address", 240, heap_draw);
}

static uint64_t column_bytes(const Column *column, bool live)
{
    return live ? column->live : column->heap;
}

static void area_draw(FILE *out, const Plot *plot, const Picture *picture, bool live)
{
    fprintf(out, "<path class=\"area\" style=\"fill:%s\" d=\"M0 %g",
            chart_colour(part_colours[live ? PART_LIVE : PART_HOLES]), plot->height);
    for (unsigned i = 0; i < picture->width; i++)
        fprintf(out, "V%.1fH%.1f", plot_y(plot, (double)column_bytes(&picture->columns[i], live)),
                plot->width * (i + 1) / picture->width);
    fprintf(out, "V%gZ\"/>", plot->height);
}

static void growth_draw(FILE *out, const Plot *plot, const Picture *picture)
{
    area_draw(out, plot, picture, false);
    area_draw(out, plot, picture, true);
    fprintf(out,
            "<rect width=\"%g\" height=\"%g\" fill=\"transparent\" data-%s=\"%.0f\" "
            "data-columns=\"[",
            plot->width, plot->height, time_unit(picture), plot->x.most);
    for (unsigned i = 0; i < picture->width; i++)
        fprintf(out, "%s[%" PRIu64 ",%" PRIu64 "]", i ? "," : "", picture->columns[i].live,
                picture->columns[i].heap);
    fputs("]\"/>", out);
}

void figure_growth(FILE *out, const Replay *replay)
{
    fputs("<p class=\"key\">", out);
    key_entry(out, chart_colour(part_colours[PART_LIVE]), "live bytes");
    key_entry(out, chart_colour(part_colours[PART_HOLES]), "the rest of the heap");
    fputs("</p>\n", out);
    panels_write(out, replay, "size", 130, growth_draw);
}

static void bar_draw(FILE *out, const Plot *plot, const double x[2], const double y[2],
                     const char *colour, const char *what, const char *tip)
{
    fprintf(out,
            "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\" "
            "data-tip=\"",
            plot_x(plot, x[0]), plot_y(plot, y[1]), plot_x(plot, x[1] - x[0]),
            plot_y(plot, y[0]) - plot_y(plot, y[1]), colour);
    html_text(out, what);
    fprintf(out, ": %s\"/>", tip);
}

/* The exact heap's size leaves the index out. */
static const char *part_name(int part)
{
    return part == PART_OVERHEAD ? "headers" : wording_part(part);
}

/* The end of a student's path, where the whole would not fit beside an axis. */
static Label short_name(const char *name)
{
    enum { MOST = 13 };
    size_t length = strlen(name);
    return length <= MOST ? label_format("%s", name)
                          : label_format("...%s", name + length - (MOST - 2));
}

static void waste_bar_draw(FILE *out, const Plot *plot, const Outcome *outcome, double middle)
{
    const Footprint *exact = &outcome->exact;
    Label name = short_name(outcome->policy);
    double start = 0;
    for (int part = 0; part < PARTS; part++) {
        bool is_known = outcome_knows(outcome, part);
        double bytes = is_known ? (double)exact->parts[part] : (double)exact->peak - start;
        if (bytes == 0)
            continue;
        bar_draw(out, plot, (double[]){start, start + bytes},
                 (double[]){middle - 0.35, middle + 0.35},
                 is_known ? chart_colour(part_colours[part]) : UNKNOWN_COLOUR,
                 label_format("%s, %s", name.text, is_known ? part_name(part) : UNKNOWN_PART).text,
                 label_format("%s (%.1f%% of the heap)", label_bytes(bytes).text,
                              100 * bytes / (double)exact->peak)
                     .text);
        start += bytes;
    }
    plot_y_label(out, plot, middle, name.text);
}

void figure_waste(FILE *out, const Replay *replay)
{
    fputs("<p class=\"key\">", out);
    for (int part = 0; part < PARTS; part++)
        key_entry(out, chart_colour(part_colours[part]), part_name(part));
    if (replay->outcomes[replay->count - 1].is_student)
        key_entry(out, UNKNOWN_COLOUR, UNKNOWN_PART);
    fputs("</p>\n", out);
    Plot plot = {.left = WIDE_LEFT,
                 .width = WIDE_WIDTH,
                 .height = BAR_PITCH * (double)replay->count,
                 .x = scale_of_bytes("heap at its high-water mark", largest_heap(replay)),
                 .y = {.most = (double)replay->count, .label = {"policy"}}};
    plot_begin(out, &plot, "waste at the high-water mark");
    for (size_t i = 0; i < replay->count; i++)
        waste_bar_draw(out, &plot, &replay->outcomes[i], (double)(replay->count - i) - 0.5);
    plot_end(out, &plot);
}

static double bucket_value(const Trace *trace, int bucket, bool in_bytes)
{
    return in_bytes ? trace->request_bytes[bucket] : (double)trace->requests[bucket];
}

static void histogram_write(FILE *out, const Trace *trace, bool in_bytes)
{
    int buckets = 8;
    double most = 0;
    for (int i = 0; i < SIZE_BUCKETS; i++) {
        most = fmax(most, bucket_value(trace, i, in_bytes));
        if (trace->requests[i] && i >= buckets)
            buckets = i + 1;
    }
    Plot plot = {.left = PANEL_LEFT,
                 .width = WIDE_LEFT + WIDE_WIDTH - PANEL_LEFT,
                 .height = 130,
                 .x = {.most = buckets, .label = {"request size, up to"}},
                 .y = in_bytes ? scale_of_bytes("total", most) : scale_of_count("requests", most)};
    plot_begin(out, &plot, in_bytes ? "bytes by request size" : "requests by size");
    for (int i = 0; i < buckets; i++) {
        /* A bar too low to see or point at is drawn two pixels high. */
        double height = fmax(bucket_value(trace, i, in_bytes), 2 * plot.y.most / plot.height);
        if (trace->requests[i])
            bar_draw(out, &plot, (double[]){i + 0.1, i + 0.9}, (double[]){0, height},
                     chart_colour(in_bytes ? CHART_SKY : CHART_BLUE),
                     label_format("requests of up to %s", wording_bucket(i).text).text,
                     label_format("%s, for %s", label_count(trace->requests[i]).text,
                                  label_bytes(trace->request_bytes[i]).text)
                         .text);
        if (i % (1 + buckets / 18) == 0)
            plot_x_label(out, &plot, i + 0.5, wording_bucket(i).text);
    }
    plot_end(out, &plot);
}

void figure_requests(FILE *out, const Replay *replay)
{
    histogram_write(out, &replay->trace, false);
    histogram_write(out, &replay->trace, true);
}
