#include "bench/report/heat_map.h"

#include "bench/report/cells.h"
#include "bench/sweep.h"
#include "cli/report/errors.h"
#include "cli/report/svg.h"

#include <math.h>
#include <stdlib.h>

enum { LEFT = 84, TOP = 64, CELL_WIDTH = 52, CELL_HEIGHT = 30, MARGIN = 16, FOOT = 40 };

/* White at 1, and a full blue or vermilion at a quarter or four times. */
static void cell_draw(FILE *out, Spot centre, double ratio)
{
    static const double strongest = 0.8; /* so that the figure stays legible */
    if (isnan(ratio))
        return;
    fprintf(out,
            "<rect x=\"%.0f\" y=\"%.0f\" width=\"%d\" height=\"%d\" fill=\"%s\" "
            "fill-opacity=\"%.2f\" stroke=\"#fff\"/>\n",
            centre.x - CELL_WIDTH / 2.0, centre.y - CELL_HEIGHT / 2.0, CELL_WIDTH, CELL_HEIGHT,
            chart_colour(ratio < 1 ? CHART_BLUE : CHART_VERMILION),
            strongest * fmin(fabs(log2(ratio)) / 2, 1));
    svg_text(out, centre, "text-anchor=\"middle\"", cell_number(ratio).text);
}

static Spot cell_centre(size_t pattern, size_t size)
{
    return (Spot){LEFT + ((double)size + 0.5) * CELL_WIDTH,
                  TOP + ((double)pattern + 0.5) * CELL_HEIGHT};
}

void heat_map_write(FILE *out, const Benchmark *benchmark)
{
    Grid grid = sweep_against_peer(benchmark);
    if (grid.rival == NULL)
        grid = sweep_against_glibc(benchmark);
    SvgFrame frame = {.out = out,
                      .width = LEFT + SWEEP_SIZES * CELL_WIDTH + MARGIN,
                      .height = TOP + SWEEP_PATTERNS * CELL_HEIGHT + FOOT,
                      .left = LEFT};
    char *title = must_format("pool's time over that of %s (huge pages: %s)", grid.rival,
                              huge_pages_name(grid.rival_setting));
    svg_open(&frame, title);
    free(title);
    for (size_t size = 0; size < SWEEP_SIZES; size++)
        svg_text(out, (Spot){cell_centre(0, size).x, TOP - 12}, "text-anchor=\"middle\"",
                 sweep_size_name(size));
    for (size_t pattern = 0; pattern < SWEEP_PATTERNS; pattern++) {
        svg_text(out, (Spot){LEFT - 8, cell_centre(pattern, 0).y}, "text-anchor=\"end\"",
                 sweep_pattern_name(pattern).text);
        for (size_t size = 0; size < SWEEP_SIZES; size++)
            cell_draw(out, cell_centre(pattern, size), grid.ratios[pattern][size]);
    }
    svg_text(
        out, (Spot){LEFT, frame.height - FOOT / 2.0}, "",
        "Patterns of calls by bytes a block. pool is faster where blue, and slower where orange.");
    svg_end(&frame);
}
