#include "cli/replay/page/plot.h"

#include "cli/report/chart.h"
#include "cli/report/errors.h"
#include "cli/report/html.h"

enum { MARGIN_TOP = 8, MARGIN_RIGHT = 14, MARGIN_BOTTOM = 42, TICK = 4, TICK_SPACING = 56 };

static Scale scale_in_units(const char *what, double most, double base, const char *const names[4])
{
    Scale scale = {.most = most > 1 ? most : 1, .unit = 1};
    int power = 0;
    for (; power < 3 && scale.most >= 2 * base * scale.unit; power++)
        scale.unit *= base;
    scale.label = label_format("%s%s", what, names[power]);
    return scale;
}

Scale scale_of_bytes(const char *what, double most)
{
    return scale_in_units(what, most, 1024,
                          (const char *const[]){" (bytes)", " (KiB)", " (MiB)", " (GiB)"});
}

Scale scale_of_count(const char *what, double most)
{
    return scale_in_units(what, most, 1000,
                          (const char *const[]){"", " (thousands)", " (millions)", " (billions)"});
}

double plot_x(const Plot *plot, double value)
{
    return value / plot->x.most * plot->width;
}

double plot_y(const Plot *plot, double value)
{
    return (1 - value / plot->y.most) * plot->height;
}

void plot_begin(FILE *out, const Plot *plot, const char *name)
{
    double width = plot->left + plot->width + MARGIN_RIGHT;
    fprintf(out, "<svg width=\"%g\" viewBox=\"%g %d %g %g\" role=\"img\" aria-label=\"", width,
            -plot->left, -MARGIN_TOP, width, MARGIN_TOP + plot->height + MARGIN_BOTTOM);
    html_text(out, name);
    fputs("\">", out);
}

void plot_x_label(FILE *out, const Plot *plot, double value, const char *text)
{
    double x = plot_x(plot, value);
    fprintf(out, "<path d=\"M%.1f %gv%d\"/><text x=\"%.1f\" y=\"%g\">%s</text>", x, plot->height,
            TICK, x, plot->height + 17, text);
}

void plot_y_label(FILE *out, const Plot *plot, double value, const char *text)
{
    double y = plot_y(plot, value);
    fprintf(out, "<path d=\"M0 %.1fh%d\"/><text class=\"y\" x=\"%d\" y=\"%.1f\">", y, -TICK,
            -TICK - 3, y + 4);
    html_text(out, text);
    fputs("</text>", out);
}

static void ticks_write(FILE *out, const Plot *plot, const Scale *scale, double length,
                        void (*label)(FILE *, const Plot *, double, const char *))
{
    if (scale->unit == 0)
        return;
    int wanted = (int)(length / TICK_SPACING) + 1;
    if (wanted > scale->most)
        wanted = (int)scale->most; /* there are no half calls */
    Axis axis = axis_covering(0, scale->most / scale->unit, wanted);
    for (int i = 0; i <= axis.steps && axis_tick(&axis, i) * scale->unit <= scale->most; i++)
        label(out, plot, axis_tick(&axis, i) * scale->unit,
              label_format("%.*f", axis.decimals, axis_tick(&axis, i)).text);
}

void plot_end(FILE *out, const Plot *plot)
{
    fprintf(out, "<path d=\"M0 0V%gH%g\"/>", plot->height, plot->width);
    ticks_write(out, plot, &plot->x, plot->width, plot_x_label);
    ticks_write(out, plot, &plot->y, plot->height, plot_y_label);
    fprintf(out,
            "<text x=\"%g\" y=\"%g\">%s</text>"
            "<text transform=\"rotate(-90)\" x=\"%g\" y=\"%g\">%s</text></svg>\n",
            plot->width / 2, plot->height + 35, plot->x.label.text, -plot->height / 2,
            13 - plot->left, plot->y.label.text);
}
