#include "preload/observe/signal_name.h"

#include "src/os/message.h"
#include "src/text/settings.h"

#include <signal.h>

/* Arrays, as pointers would each need a relocation at start-up. */
static const char names[][8] = {
    [SIGHUP] = "hup",   [SIGINT] = "int",     [SIGQUIT] = "quit", [SIGUSR1] = "usr1",
    [SIGUSR2] = "usr2", [SIGALRM] = "alrm",   [SIGTERM] = "term", [SIGCONT] = "cont",
    [SIGTSTP] = "tstp", [SIGURG] = "urg",     [SIGXCPU] = "xcpu", [SIGVTALRM] = "vtalrm",
    [SIGPROF] = "prof", [SIGWINCH] = "winch", [SIGIO] = "io",     [SIGPWR] = "pwr",
};

/* Whether the text is the name and then the number, unless that is negative, with or without SIG.
 */
static bool spells(const char *text, const char *name, int number)
{
    static const char prefix[] = "sig";
    Text full = {0};
    text_add(&full, prefix);
    text_add(&full, name);
    if (number >= 0)
        text_add_number(&full, (uint64_t)number, 10);
    return settings_name_matches(text, full.bytes) ||
           settings_name_matches(text, full.bytes + sizeof prefix - 1);
}

int signal_named(const char *text)
{
    for (int number = 1; number < (int)COUNT_OF(names); number++)
        if (names[number][0] && (spells(text, names[number], -1) || spells(text, "", number)))
            return number;
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++)
        if (spells(text, "", number) || spells(text, "rtmin+", number - SIGRTMIN) ||
            spells(text, "rtmax-", SIGRTMAX - number))
            return number;
    if (spells(text, "rtmin", -1))
        return SIGRTMIN;
    return spells(text, "rtmax", -1) ? SIGRTMAX : 0;
}
