#include "cli/report/svg.h"

#include "cli/report/html.h"
#include "cli/report/label.h"

Spot svg_spot(const SvgFrame *frame, double x, double y)
{
    return (Spot){frame->left + axis_fraction(&frame->x, x) * (frame->right - frame->left),
                  frame->bottom - axis_fraction(&frame->y, y) * (frame->bottom - frame->top)};
}

void svg_line(FILE *out, Spot from, Spot to, const char *colour)
{
    fprintf(out, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\"/>\n", from.x, from.y, to.x, to.y,
            colour);
}

void svg_text(FILE *out, Spot at, const char *attributes, const char *text)
{
    fprintf(out, "<text x=\"%.1f\" y=\"%.1f\" dy=\".35em\" %s>", at.x, at.y, attributes);
    html_text(out, text);
    fputs("</text>\n", out);
}

static void draw_grid(const SvgFrame *frame)
{
    FILE *out = frame->out;
    for (int i = 0; i <= frame->x.steps; i++) {
        double value = axis_tick(&frame->x, i), x = svg_spot(frame, value, 0).x;
        svg_line(out, (Spot){x, frame->top}, (Spot){x, frame->bottom}, i ? "#eee" : "#555");
        svg_text(out, (Spot){x, frame->bottom + 14}, "text-anchor=\"middle\"",
                 label_format("%.*f", frame->x.decimals, value).text);
    }
    for (int i = 0; i <= frame->y.steps; i++) {
        double value = axis_tick(&frame->y, i), y = svg_spot(frame, 0, value).y;
        svg_line(out, (Spot){frame->left, y}, (Spot){frame->right, y}, i ? "#eee" : "#555");
        svg_text(out, (Spot){frame->left - 8, y}, "text-anchor=\"end\"",
                 label_format("%.*f", frame->y.decimals, value).text);
    }
}

void svg_open(const SvgFrame *frame, const char *title)
{
    FILE *out = frame->out;
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %d\" width=\"%d\" "
            "height=\"%d\" font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            frame->width, frame->height, frame->width, frame->height);
    svg_text(out, (Spot){frame->left, 20}, "font-size=\"16\" font-weight=\"bold\"", title);
}

void svg_begin(const SvgFrame *frame, const char *title, const char *x_label, const char *y_label)
{
    FILE *out = frame->out;
    svg_open(frame, title);
    draw_grid(frame);
    svg_text(out, (Spot){(frame->left + frame->right) / 2, frame->bottom + 38},
             "text-anchor=\"middle\"", x_label);
    svg_text(out, (Spot){-(frame->top + frame->bottom) / 2, 16},
             "text-anchor=\"middle\" transform=\"rotate(-90)\"", y_label);
}

void svg_end(const SvgFrame *frame)
{
    fputs("</svg>\n", frame->out);
}
