#include "tests/preload/observe/profile_reader.h"

#include <dlfcn.h>
#include <math.h>

typedef struct {
    size_t blocks, bytes;
} Figures;

void sample_every_block(void)
{
    CHECK(setenv("FITALLOC_PROFILE_RATE", "1", 1) == 0);
}

static void exit_normally(void)
{
    exit(0);
}

void write_profiles_at_exit(void)
{
    in_child(exit_normally);
}

static size_t number_before(char **at, const char *text)
{
    size_t number = strtoull(*at, at, 10);
    CHECK(strncmp(*at, text, strlen(text)) == 0);
    *at += strlen(text);
    return number;
}

static void read_figures(char **at, Figures *live, Figures *allocated)
{
    live->blocks = number_before(at, ": ");
    live->bytes = number_before(at, " [");
    allocated->blocks = number_before(at, ": ");
    allocated->bytes = number_before(at, "] @");
}

static void name_frames(char *at, char *names, size_t room)
{
    for (size_t length = 0; *at != '\n';) {
        Dl_info found = {0};
        uintptr_t address = strtoull(at, &at, 16);
        if (address == 0xffff)
            found.dli_sname = "(cut)";
        else
            dladdr((void *)(address - 1), &found);
        CHECK(!found.dli_fname || !strstr(found.dli_fname, "libfitalloc"));
        length +=
            snprintf(names + length, room - length, "%s ", found.dli_sname ? found.dli_sname : "?");
        CHECK_SIZE(length, <, room);
    }
}

static double scale_of(Figures figures, size_t rate)
{
    if (!figures.blocks || rate == 1)
        return 1;
    return 1 / (1 - exp(-(double)figures.bytes / (double)figures.blocks / (double)rate));
}

Estimate estimate_of(const char *path, const char *functions)
{
    FILE *file = fopen(path, "r");
    char line[4096], *at = line + strlen("heap profile: ");
    CHECK(file && fgets(line, sizeof line, file) && strstr(line, "heap profile: ") == line);
    Figures unseen, live, allocated;
    read_figures(&at, &unseen, &allocated);
    size_t rate = number_after(at, " heap_v2/");

    Estimate estimate = {0};
    while ((at = fgets(line, sizeof line, file)) && *at != '\n') {
        char names[sizeof estimate.stack] = "";
        read_figures(&at, &live, &allocated);
        name_frames(at, names, sizeof names);
        unseen.blocks -= live.blocks;
        unseen.bytes -= live.bytes;
        if (strncmp(names, functions, strlen(functions)) != 0)
            continue;
        estimate.blocks += (double)live.blocks * scale_of(live, rate);
        estimate.bytes += (double)live.bytes * scale_of(live, rate);
        estimate.allocated_bytes += (double)allocated.bytes * scale_of(allocated, rate);
        if (!*estimate.stack)
            strcpy(estimate.stack, names);
    }
    CHECK(unseen.blocks == 0 && unseen.bytes == 0);
    CHECK(fgets(line, sizeof line, file) && strcmp(line, "MAPPED_LIBRARIES:\n") == 0);
    CHECK(fgets(line, sizeof line, file) && matches(line, "^[0-9a-f]+-[0-9a-f]+ "));
    CHECK(fclose(file) == 0);
    return estimate;
}
