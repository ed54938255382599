#include "cli/replay/page/fault_figure.h"

#include "cli/replay/report/fault_words.h"
#include "cli/report/html.h"
#include "cli/report/label.h"

#include <inttypes.h>
#include <stdlib.h>

enum { WIDTH = 1060, HEAP_HEIGHT = 30, MARK_HEIGHT = 8, MARK_PITCH = 11, CLOSE_UP_MARGIN = 128 };

/* A strip shows the offsets from `start` to `end`, which may lie outside the heap. */
typedef struct {
    FILE *out;
    double start, end;
} Strip;

static void run_draw(const Strip *strip, double start, double end, int top, int height,
                     const char *style, const char *what)
{
    double scale = WIDTH / (strip->end - strip->start);
    double left = fmax(start, strip->start), right = fmin(end, strip->end);
    if (left <= right)
        fprintf(strip->out,
                "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" class=\"%s\" "
                "data-tip=\"%s: %.0f B at offset %.0f\"/>",
                (left - strip->start) * scale, top, fmax((right - left) * scale, 2), height, style,
                what, end - start, start);
}

/* Blocks that start within a few pixels are drawn as one, which keeps the page small. */
static void blocks_draw(const Strip *strip, const Ranges *blocks)
{
    double least = 4 * (strip->end - strip->start) / WIDTH;
    for (size_t first = 0, last; first < blocks->count; first = last + 1) {
        double start = (double)blocks->at[first].start;
        for (last = first;
             last + 1 < blocks->count && (double)blocks->at[last + 1].end < start + least;)
            last++;
        run_draw(strip, start, (double)blocks->at[last].end, 0, HEAP_HEIGHT, "block",
                 first == last ? "a live block" : "several live blocks");
    }
}

static void strip_draw(Strip strip, const Outcome *outcome, const char *caption)
{
    const StudentFault *fault = &outcome->fault;
    fprintf(strip.out,
            "<p>%s, from offset %.0f to %.0f</p>"
            "<svg viewBox=\"-1 0 %d %d\" role=\"img\" aria-label=\"%s\">",
            caption, strip.start, strip.end, WIDTH + 4, HEAP_HEIGHT + ROLES * MARK_PITCH + 3,
            caption);
    run_draw(&strip, 0, (double)fault->heap_bytes, 0, HEAP_HEIGHT, "hole", "the heap");
    blocks_draw(&strip, &outcome->at_fault);
    int top = HEAP_HEIGHT + 3;
    for (Role role = 0; role < ROLES; role++) {
        const FaultBlock *block = &fault->blocks[role];
        if (!block->call)
            continue;
        run_draw(&strip, (double)block->offset, (double)block->offset + (double)block->size, top,
                 MARK_HEIGHT, fault_role(role), label_format("block %" PRIu64, block->name).text);
        top += MARK_PITCH;
    }
    fputs("</svg>\n", strip.out);
}

/* The offset at which things went wrong, as nearly as is known; NaN if no block is concerned. */
static double spot_of(const StudentFault *fault)
{
    const FaultBlock *blocks = fault->blocks;
    double returned = (double)blocks[ROLE_RETURNED].offset,
           other = (double)blocks[ROLE_OTHER].offset;
    if (fault->found == FOUND_OVERWRITTEN)
        return other + (double)fault->detail;
    if (fault->found == FOUND_OVERLAP)
        return fmax(returned, other);
    if (blocks[ROLE_RETURNED].call)
        return returned + (fault->found == FOUND_NOT_COPIED ? (double)fault->detail : 0);
    return blocks[ROLE_GIVEN].call ? (double)blocks[ROLE_GIVEN].offset : NAN;
}

static void key_write(FILE *out, const StudentFault *fault)
{
    static const char *const meanings[ROLES] = {"as the call was given it",
                                                "as the call returned it", "which was harmed"};
    fputs("<p class=\"key\"><span><i class=\"block\"></i>live before the call</span> "
          "<span><i class=\"hole\"></i>free, or headers</span> ",
          out);
    for (Role role = 0; role < ROLES; role++)
        if (fault->blocks[role].call)
            fprintf(out, "<span><i class=\"%s\"></i>block %" PRIu64 ", %s</span> ",
                    fault_role(role), fault->blocks[role].name, meanings[role]);
    fputs("</p>\n", out);
}

void figure_fault(FILE *out, const Outcome *outcome)
{
    const StudentFault *fault = &outcome->fault;
    char *sentence = fault_sentence(fault);
    fputs("<div class=\"fault\"><p class=\"warning\">Fault in <b>", out);
    html_text(out, outcome->policy);
    fputs("</b>: ", out);
    html_text(out, sentence);
    fputs("</p>\n", out);
    free(sentence);
    double heap = (double)fault->heap_bytes, spot = spot_of(fault);
    if (heap > 0) {
        key_write(out, fault);
        strip_draw((Strip){out, 0, heap}, outcome, "The heap at that call");
    }
    /* A wild pointer can be so large that a double cannot tell the strip's ends apart. */
    if (fabs(spot) < 0x1p48)
        strip_draw((Strip){out, spot - CLOSE_UP_MARGIN, spot + CLOSE_UP_MARGIN}, outcome,
                   "Close up");
    fputs("</div>\n", out);
}
