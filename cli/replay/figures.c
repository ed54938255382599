#include "cli/replay/figures.h"

#include "cli/replay/bitmap.h"
#include "cli/replay/plot.h"
#include "cli/report/chart.h"

#include <inttypes.h>

/* Three panels fill a row of the page. */
enum { PANEL_LEFT = 52, PANEL_WIDTH = 288, WIDE_LEFT = 110, WIDE_WIDTH = 940, BAR_PITCH = 30 };

static const ChartColour part_colours[PARTS] = {CHART_BLUE, CHART_SKY, CHART_BLACK, CHART_PURPLE,
                                                CHART_ORANGE};

static void key_entry(FILE *out, const char *colour, const char *meaning)
{
    fprintf(out, "<span><i style=\"background:%s\"></i>%s</span> ", colour, meaning);
}

static double largest_arena(const Replay *replay)
{
    double most = 0;
    for (size_t i = 0; i < replay->count; i++)
        most = fmax(most, (double)replay->outcomes[i].peak_arena);
    return most;
}

/* One panel for each policy, all on the same scales. */
static void panels_write(FILE *out, const Replay *replay, Scale y, double height,
                         void (*draw)(FILE *, const Plot *, const Picture *))
{
    Plot plot = {.left = PANEL_LEFT,
                 .width = replay->count == 1 ? WIDE_WIDTH : PANEL_WIDTH,
                 .height = height,
                 .x = scale_of_count("calls", (double)replay->trace.calls),
                 .y = y};
    fputs("<div class=\"panels\">\n", out);
    for (size_t i = 0; i < replay->count; i++) {
        const Outcome *outcome = &replay->outcomes[i];
        fprintf(out, "<figure><figcaption><b>%s</b> peak arena %s</figcaption>", outcome->policy,
                label_bytes((double)outcome->peak_arena).text);
        plot_begin(out, &plot, outcome->policy);
        draw(out, &plot, &outcome->picture);
        plot_end(out, &plot);
        fputs("</figure>\n", out);
    }
    fputs("</div>\n", out);
}

static void heap_draw(FILE *out, const Plot *plot, const Picture *picture)
{
    fprintf(out,
            "<image width=\"%g\" height=\"%g\" preserveAspectRatio=\"none\" data-calls=\"%.0f\" "
            "data-row-bytes=\"%" PRIu64 "\" href=\"",
            plot->width, plot->height, plot->x.most, picture->row_bytes);
    bitmap_write_url(out, picture);
    fputs("\"/>", out);
}

void figure_heaps(FILE *out, const Replay *replay)
{
    const Picture *picture = &replay->outcomes[0].picture;
    fputs("<p class=\"key\">", out);
    for (unsigned cell = 0; cell <= 100; cell += 25)
        key_entry(out, label_format("#%06" PRIx32, bitmap_colour(cell)).text,
                  cell ? label_format("%u%% live", cell).text : "free");
    key_entry(out, "#fff", "outside the arena");
    fputs("</p>\n", out);
    panels_write(out, replay,
                 scale_of_bytes("address", (double)picture->row_bytes * picture->height), 240,
                 heap_draw);
}

static uint64_t column_bytes(const Column *column, bool live)
{
    return live ? column->live : column->arena;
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
            "<rect width=\"%g\" height=\"%g\" fill=\"transparent\" data-calls=\"%.0f\" "
            "data-columns=\"[",
            plot->width, plot->height, plot->x.most);
    for (unsigned i = 0; i < picture->width; i++)
        fprintf(out, "%s[%" PRIu64 ",%" PRIu64 "]", i ? "," : "", picture->columns[i].live,
                picture->columns[i].arena);
    fputs("]\"/>", out);
}

void figure_growth(FILE *out, const Replay *replay)
{
    fputs("<p class=\"key\">", out);
    key_entry(out, chart_colour(part_colours[PART_LIVE]), "live bytes");
    key_entry(out, chart_colour(part_colours[PART_HOLES]), "the rest of the arena");
    fputs("</p>\n", out);
    panels_write(out, replay, scale_of_bytes("size", largest_arena(replay)), 130, growth_draw);
}

/* `tip` holds no markup. */
static void bar_draw(FILE *out, const Plot *plot, const double x[2], const double y[2],
                     ChartColour colour, const char *what, const char *tip)
{
    fprintf(out,
            "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\" fill=\"%s\" "
            "data-tip=\"%s: %s\"/>",
            plot_x(plot, x[0]), plot_y(plot, y[1]), plot_x(plot, x[1] - x[0]),
            plot_y(plot, y[0]) - plot_y(plot, y[1]), chart_colour(colour), what, tip);
}

static void waste_bar_draw(FILE *out, const Plot *plot, const Outcome *outcome, double middle)
{
    double start = 0;
    for (int part = 0; part < PARTS; part++) {
        double bytes = (double)outcome->parts[part];
        if (bytes == 0)
            continue;
        bar_draw(out, plot, (double[]){start, start + bytes},
                 (double[]){middle - 0.35, middle + 0.35}, part_colours[part],
                 label_format("%s, %s", outcome->policy, replay_heading(REPLAY_TOTALS + part)).text,
                 label_format("%s (%.1f%% of the arena)", label_bytes(bytes).text,
                              100 * bytes / (double)outcome->peak_arena)
                     .text);
        start += bytes;
    }
    plot_y_label(out, plot, middle, outcome->policy);
}

void figure_waste(FILE *out, const Replay *replay)
{
    fputs("<p class=\"key\">", out);
    for (int part = 0; part < PARTS; part++)
        key_entry(out, chart_colour(part_colours[part]), replay_heading(REPLAY_TOTALS + part));
    fputs("</p>\n", out);
    Plot plot = {.left = WIDE_LEFT,
                 .width = WIDE_WIDTH,
                 .height = BAR_PITCH * (double)replay->count,
                 .x = scale_of_bytes("arena at its peak", largest_arena(replay)),
                 .y = {.most = (double)replay->count, .label = {"policy"}}};
    plot_begin(out, &plot, "waste at the peak");
    for (size_t i = 0; i < replay->count; i++)
        waste_bar_draw(out, &plot, &replay->outcomes[i], (double)(replay->count - i) - 0.5);
    plot_end(out, &plot);
}

static Label bucket_name(int bucket)
{
    static const char *const units[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
    int bits = bucket + SIZE_BUCKET_FIRST_LOG2;
    return label_format("%d %s", 1 << bits % 10, units[bits / 10]);
}

void figure_requests(FILE *out, const Replay *replay)
{
    const uint64_t *requests = replay->trace.requests;
    int buckets = 8;
    double most = 0;
    for (int i = 0; i < SIZE_BUCKETS; i++) {
        most = fmax(most, (double)requests[i]);
        if (requests[i] && i >= buckets)
            buckets = i + 1;
    }
    Plot plot = {.left = PANEL_LEFT,
                 .width = WIDE_LEFT + WIDE_WIDTH - PANEL_LEFT,
                 .height = 160,
                 .x = {.most = buckets, .label = {"request size, up to"}},
                 .y = scale_of_count("requests", most)};
    plot_begin(out, &plot, "request sizes");
    for (int i = 0; i < buckets; i++) {
        /* A bar too low to see or point at is drawn two pixels high. */
        double height = fmax((double)requests[i], 2 * plot.y.most / plot.height);
        if (requests[i])
            bar_draw(out, &plot, (double[]){i + 0.1, i + 0.9}, (double[]){0, height}, CHART_BLUE,
                     label_format("requests of up to %s", bucket_name(i).text).text,
                     label_count(requests[i]).text);
        if (i % (1 + buckets / 18) == 0)
            plot_x_label(out, &plot, i + 0.5, bucket_name(i).text);
    }
    plot_end(out, &plot);
}
