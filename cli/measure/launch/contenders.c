#include "cli/measure/launch/contenders.h"

#include "cli/report/errors.h"
#include "policies/policy.h"

#include <dlfcn.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    const char *sonames[4]; /* in order of preference */
} Peer;

static const Peer peers[] = {
    {"jemalloc", {"libjemalloc.so.2"}},
    {"mimalloc", {"libmimalloc.so.3", "libmimalloc.so.2", "libmimalloc.so.1"}},
    {"tcmalloc", {"libtcmalloc_minimal.so.4", "libtcmalloc.so.4"}},
};

const char *contenders_libc(void)
{
    Dl_info libc;
    return dladdr(dlsym(RTLD_NEXT, "confstr"), &libc) ? libc.dli_fname : "";
}

/* Loading a peer to ask where it lives would start it up, so look where the loader would. */
static char *search_path(void)
{
    const char *chosen = getenv("LD_LIBRARY_PATH");
    const char *libc = contenders_libc();
    return must_format("%s:%.*s:/usr/local/lib64:/usr/local/lib:/usr/lib64:/usr/lib",
                       chosen ? chosen : "", (int)(basename(libc) - libc), libc);
}

static bool find_peer(const Peer *peer, char found[PATH_MAX])
{
    bool exists = false;
    char *directories = search_path(), *rest = directories;
    for (char *directory; !exists && (directory = strsep(&rest, ":;"));) {
        for (size_t i = 0; !exists && *directory && peer->sonames[i]; i++) {
            char *path = must_format("%s/%s", directory, peer->sonames[i]);
            exists = realpath(path, found) != NULL;
            free(path);
        }
    }
    free(directories);
    return exists;
}

size_t contenders_find(Contender found[CONTENDERS_MAX], const char *fitalloc_library)
{
    static char peer_paths[COUNT_OF(peers)][PATH_MAX];
    if (1 + policy_count + COUNT_OF(peers) > CONTENDERS_MAX)
        die("CONTENDERS_MAX is too small for %zu policies", policy_count);
    size_t count = 0;
    found[count++] = (Contender){"glibc", CONTENDER_GLIBC, NULL};
    for (size_t i = 0; fitalloc_library && i < policy_count; i++)
        found[count++] = (Contender){policies[i]->name, CONTENDER_POLICY, fitalloc_library};
    for (size_t i = 0; i < COUNT_OF(peers); i++) {
        if (find_peer(&peers[i], peer_paths[i]))
            found[count++] = (Contender){peers[i].name, CONTENDER_PEER, peer_paths[i]};
    }
    return count;
}

bool contenders_is_peer(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(peers); i++) {
        if (strcasecmp(name, peers[i].name) == 0)
            return true;
    }
    return false;
}

Label contender_policy(const Contender *contender)
{
    return label_format("%.*s", (int)strcspn(contender->name, "@"), contender->name);
}

bool contenders_include(const char *library)
{
    for (size_t i = 0; i < COUNT_OF(peers); i++) {
        if (strstr(basename(library), label_format("lib%s", peers[i].name).text))
            return true;
    }
    return strstr(basename(library), "libfitalloc.so") != NULL;
}

char *contenders_other_preloads(void)
{
    const char *inherited = getenv("LD_PRELOAD");
    char *list = must_format("%s", inherited ? inherited : ""), *rest = list;
    char *kept = must_calloc(strlen(list) + 1, 1), *end = kept;
    for (char *library; (library = strsep(&rest, " :"));) {
        if (*library && !contenders_include(library))
            end += sprintf(end, "%s%s", end == kept ? "" : ":", library);
    }
    free(list);
    return kept;
}
