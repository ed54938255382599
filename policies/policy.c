#include "policies/policy.h"

#include "src/text/settings.h"

#define POLICY_ROW(id) &policy_##id,
const Policy *const policies[] = {POLICY_ROWS};
const size_t policy_count = COUNT_OF(policies);

const Policy *policy_find(const char *name)
{
    if (settings_is_blank(name))
        return POLICY_DEFAULT;
    for (size_t i = 0; i < policy_count; i++)
        if (settings_name_matches(name, policies[i]->name))
            return policies[i];
    return NULL;
}

void policy_list(Text *text)
{
    for (size_t i = 0; i < policy_count; i++) {
        text_add(text, i ? ", " : "");
        text_add(text, policies[i]->name);
    }
}
